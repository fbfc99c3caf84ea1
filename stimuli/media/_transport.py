"""An MPEG transport stream as IP packets, and the coded pictures that are left when some are lost."""

from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ._errors import MediaError

TS_BYTES = 188
TS_PER_IP = 7
VIDEO_PID = 0x100


class TransportStream:
    """An undamaged stream from our own encoder: one video PID and one PES packet per picture."""

    def __init__(self, path: Path) -> None:
        size = path.stat().st_size
        if not size or size % TS_BYTES:
            raise MediaError("the transport stream is not a whole number of packets")
        packets = self._packets = np.asarray(np.memmap(path, dtype=np.uint8, mode="r")).reshape(-1, TS_BYTES)
        if (packets[:, 0] != 0x47).any():
            raise MediaError("the transport stream loses synchronisation")
        pids = (packets[:, 1].astype(np.int64) & 0x1F) << 8 | packets[:, 2]
        video = (pids == VIDEO_PID) & (packets[:, 3] & 0x10 != 0)
        self._starts = np.flatnonzero(video & (packets[:, 1] & 0x40 != 0))
        if not len(self._starts):
            raise MediaError("the transport stream holds no picture")

        # Where the coded picture's bytes begin in each packet; TS_BYTES where it has none.
        adaptation = np.where(packets[:, 3] & 0x20, packets[:, 4].astype(np.int64) + 1, 0)
        self._offsets = np.where(video, np.minimum(4 + adaptation, TS_BYTES), TS_BYTES)
        stamps = []
        for start in self._starts:
            length, stamp = _pes_header(packets[start, self._offsets[start] :].tobytes())
            self._offsets[start] += length
            stamps.append(stamp)
        self._frame_numbers = np.argsort(np.argsort(stamps))

    @property
    def frames(self) -> int:
        return len(self._starts)

    @property
    def video_bytes(self) -> int:
        return int((TS_BYTES - self._offsets).sum())

    @property
    def ip_packets(self) -> int:
        return -(-len(self._packets) // TS_PER_IP)

    @property
    def protected_ip_packets(self) -> int:
        """Those that carry the first picture, without which there would be nothing to show."""
        return -(-int(self._starts[1]) // TS_PER_IP) if self.frames > 1 else self.ip_packets

    def sending_times(self, fps: Fraction) -> NDArray[np.float64]:
        """Seconds at which each IP packet is sent: a picture leaves every frame period, in coding order."""
        firsts = np.arange(self.ip_packets) * TS_PER_IP
        pictures = np.maximum(np.searchsorted(self._starts, firsts, side="right") - 1, 0)
        return np.asarray(pictures / float(fps), dtype=np.float64)

    def receive(self, lost: NDArray[np.bool_]) -> Iterator[tuple[int, bytes]]:
        """Each picture's frame number and the bytes of it that arrived, in coding order.

        Remains keep their own picture's number even if its header was lost, so that nothing shifts in time.
        """
        offsets = np.where(np.repeat(lost, TS_PER_IP)[: len(self._packets)], TS_BYTES, self._offsets)
        ends = [*self._starts[1:], len(self._packets)]
        for number, start, end in zip(self._frame_numbers, self._starts, ends, strict=True):
            arrived = self._packets[start:end][np.arange(TS_BYTES) >= offsets[start:end, None]]
            if len(arrived):
                yield int(number), arrived.tobytes()


def _pes_header(data: bytes) -> tuple[int, int]:
    """A PES header's length and presentation time stamp."""
    if len(data) < 14 or data[:3] != b"\0\0\1" or not data[7] & 0x80 or 9 + data[8] > len(data):
        raise MediaError("a picture in the transport stream has no time stamp")
    stamp = (data[9] >> 1 & 7) << 30 | data[10] << 22 | data[11] >> 1 << 15 | data[12] << 7 | data[13] >> 1
    return 9 + data[8], stamp
