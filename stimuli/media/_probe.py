"""What a video file holds, read through PyAV."""

import math
import stat
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import av
from av.container import InputContainer
from av.stream import Disposition
from av.video import VideoStream

from ._errors import MediaError
from ._ffmpeg import address

# Containers that hold their own pictures. Playlists, which point to other files or addresses, are absent.
INPUT_OPTIONS = {
    "format_whitelist": "mov,matroska,avi,mpegts,mpeg,yuv4mpegpipe,mxf,nut,flv,ogg,ivf,asf",
    "protocol_whitelist": "file",
}
_HDR_TRANSFERS = {16: "PQ", 18: "HLG"}
_MATRICES = {1: "bt709", 4: "fcc", 5: "bt601", 6: "bt601", 7: "smpte240m", 9: "bt2020"}
_USUAL_RATES = [Fraction(n) for n in (24, 25, 30, 48, 50, 60, 100, 120)] + [
    Fraction(n * 1000, 1001) for n in (24, 30, 60, 120)
]


@dataclass(frozen=True)
class Probe:
    stream: int
    width: int  # as shown: after rotation, in square pixels
    height: int
    square_pixels: bool
    fps: Fraction
    duration: float | None  # of the video stream, where the container states it
    lead_in: Fraction  # seconds before the first picture that decodes, as in a capture that starts mid-GOP
    rotated: bool
    interlaced: bool
    rgb: bool
    full_range: bool
    matrix: int  # these three are ITU-T H.273 code points
    primaries: int
    transfer: int

    @property
    def hdr(self) -> str | None:
        return _HDR_TRANSFERS.get(self.transfer)

    @property
    def states_matrix(self) -> bool:
        return self.matrix in _MATRICES

    @property
    def assumed_matrix(self) -> str:
        """Players take untagged video for BT.601 up to standard definition and for BT.709 above it."""
        sd = max(self.even_size) < 1280 and min(self.even_size) <= 576
        return _MATRICES.get(self.matrix, "bt601" if sd else "bt709")

    @property
    def even_size(self) -> tuple[int, int]:
        return self.width // 2 * 2, self.height // 2 * 2


def probe(path: Path) -> Probe:
    try:
        if not stat.S_ISREG(path.stat().st_mode):
            raise MediaError("this is a folder or a device, not a video file")
    except OSError as error:
        raise MediaError(str(error.strerror).lower()) from None
    try:
        with av.open(address(path), container_options=INPUT_OPTIONS, metadata_errors="replace") as container:
            return _describe(container)
    except PermissionError:
        raise MediaError("there is no permission to read the file") from None
    except av.FFmpegError:
        raise MediaError(
            "not a readable video file: it is damaged, cut short, a playlist, or in another container "
            "than MP4, MOV, MKV, WebM, AVI, MPEG-TS, MXF or Y4M"
        ) from None


def frame_slots(path: Path, found: Probe) -> list[int]:
    """Where each stored picture falls at the nominal rate, from 0. It reads every packet but decodes none."""
    try:
        with av.open(address(path), container_options=INPUT_OPTIONS, metadata_errors="replace") as container:
            stream = container.streams[found.stream]
            stamps = [packet.dts if packet.pts is None else packet.pts for packet in container.demux(stream)]
            times = [stamp * (stream.time_base or 0) for stamp in stamps if stamp is not None]
    except av.FFmpegError as error:
        raise MediaError(f"the file is damaged: {error.strerror}") from None
    start = min(times, default=0) + found.lead_in
    return [math.floor((time - start) * found.fps + 0.5) for time in times]


def _describe(container: InputContainer) -> Probe:
    videos = (video for video in container.streams.video if not video.disposition & Disposition.attached_pic)
    stream = next(videos, None)
    if stream is None:
        raise MediaError("the file holds no video")
    frame = next(container.decode(stream), None)
    if frame is None:
        raise MediaError("no picture in the file can be decoded")
    aspect = stream.sample_aspect_ratio or 1
    size = (round(frame.width * aspect), frame.height)
    width, height = size[::-1] if frame.rotation % 180 == 90 else size
    lead_in = Fraction(0)
    if frame.pts is not None and stream.start_time is not None and stream.time_base:
        lead_in = max(frame.pts - stream.start_time, 0) * stream.time_base
    duration = _duration(container, stream)
    return Probe(
        stream=stream.index,
        width=width,
        height=height,
        square_pixels=size[0] == frame.width,
        fps=_frame_rate(stream),
        duration=duration and duration - float(lead_in),
        lead_in=lead_in,
        rotated=bool(frame.rotation),
        interlaced=bool(frame.interlaced_frame),
        rgb=frame.format.is_rgb or frame.format.has_palette,
        full_range=frame.color_range == 2 or frame.format.name.startswith("yuvj"),
        matrix=frame.colorspace,
        primaries=stream.codec_context.color_primaries,
        transfer=stream.codec_context.color_trc,
    )


def _frame_rate(stream: VideoStream) -> Fraction:
    rate = stream.guessed_rate or stream.average_rate
    if not rate:
        raise MediaError("the file states no frame rate")
    # Coarse time stamps turn 30000/1001 into such rates as 2997/100.
    nearest = min(_USUAL_RATES, key=lambda usual: abs(usual - rate))
    return nearest if abs(nearest / rate - 1) < 0.0005 else Fraction(rate).limit_denominator(1001)


def _duration(container: InputContainer, stream: VideoStream) -> float | None:
    if stream.duration and stream.time_base:
        return float(stream.duration * stream.time_base)
    # Matroska states where a stream ends, not how long it is.
    start = float((stream.start_time or 0) * (stream.time_base or 0))
    try:
        hours, minutes, seconds = stream.metadata["DURATION"].split(":")
        return int(hours) * 3600 + int(minutes) * 60 + float(seconds) - start
    except (KeyError, ValueError):
        alone = len(container.streams) == 1
        return container.duration / av.time_base - start if alone and container.duration else None
