"""Decoding clean files and damaged streams into pictures."""

import contextlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, cast

import av
import numpy as np
from av.video.codeccontext import VideoCodecContext
from numpy.typing import NDArray

from ._errors import MediaError
from ._ffmpeg import address
from ._source import SourceClip

Picture = NDArray[np.uint8]
"""Planar 4:2:0, 1.5 x the height by the width. Luma comes first."""

CONCEALMENT = "guess_mvs+deblock+favor_inter"
DECODER_VERSION = f"libavcodec {'.'.join(map(str, av.library_versions['libavcodec']))}"
_REORDER_DEPTH = 16  # the most pictures that a decoder may hold back


def read_pictures(path: Path) -> Iterator[Picture]:
    try:
        with av.open(address(path)) as container:
            for frame in container.decode(video=0):
                yield _picture(frame)
    except av.FFmpegError as error:
        raise MediaError(f"a prepared clip cannot be read back: {error.strerror}") from None


def decode_damaged(decoder: str, coded: Iterable[tuple[int, bytes]], source: SourceClip) -> Iterator[Picture]:
    """Exactly the source's frames, each in its place. Where one is missing, the last one (the same
    object) stays on screen."""
    decoded = _decode(decoder, coded, source)
    waiting: dict[int, Picture] = {}
    shown = None
    for number in range(source.frames):
        while number not in waiting and len(waiting) <= _REORDER_DEPTH and (item := next(decoded, None)):
            if item[0] >= number:
                waiting[item[0]] = item[1]
        shown = waiting.pop(number, shown)
        if shown is None:
            raise MediaError("the stream's first picture could not be decoded")
        yield shown


def _decode(decoder: str, coded: Iterable[tuple[int, bytes]], source: SourceClip) -> Iterator[tuple[int, Picture]]:
    context = cast(VideoCodecContext, av.CodecContext.create(decoder, "r"))
    context.thread_count = 1  # with more, a damaged stream decodes differently on every run
    context.options = {"ec": CONCEALMENT}

    def pictures(packet: "av.Packet[Any] | None") -> list[tuple[int, Picture]]:
        with contextlib.suppress(av.InvalidDataError):  # too little of the picture is left
            return [
                (frame.pts, _picture(frame))
                for frame in context.decode(packet)
                # A damaged parameter set can describe a picture of another kind.
                if frame.pts is not None
                and (frame.width, frame.height, frame.format.name) == (source.width, source.height, "yuv420p")
            ]
        return []

    for number, data in coded:
        # A packet allocated by size has the zeroed padding that a decoder reads when data ends early.
        packet = av.Packet(len(data))
        packet.update(data)
        packet.pts = number
        yield from pictures(packet)
    yield from pictures(None)


def _picture(frame: av.VideoFrame) -> Picture:
    return np.array(frame.to_ndarray(), dtype=np.uint8)
