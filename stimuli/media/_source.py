"""Normalising a source: lossless 8-bit 4:2:0 BT.709, square pixels, progressive, at a constant rate."""

from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import ffmpeg
from pydantic import Field

from stimuli.documents import Schema

from . import _ffmpeg
from ._errors import MediaError
from ._ffmpeg import Progress, no_progress
from ._probe import INPUT_OPTIONS, Probe, frame_slots, probe

MAX_SECONDS = 300
_MIN_SIDE, _MAX_SIDE = 16, 4096
_MAX_FPS = 120
_WIDE_PRIMARIES = {9: "bt2020", 11: "smpte431", 12: "smpte432"}


class Excerpt(Schema):
    """The part of a file to use, in seconds. Without a duration it runs to the end."""

    start: float = Field(0.0, ge=0, le=86_400)
    duration: float | None = Field(None, gt=0, le=MAX_SECONDS)


@dataclass(frozen=True)
class ClipFormat:
    width: int
    height: int
    fps: Fraction
    frames: int

    @property
    def duration(self) -> float:
        return float(self.frames / self.fps)

    def as_record(self) -> dict[str, Any]:
        size = {"frames": self.frames, "width": self.width, "height": self.height}
        return size | {"fps": float(self.fps), "duration": self.duration}


@dataclass(frozen=True)
class SourceClip(ClipFormat):
    """A normalised source."""

    path: Path
    conversions: tuple[str, ...] = ()


def check_source(path: Path, excerpt: Excerpt | None = None) -> ClipFormat:
    """Raise the faults that show without decoding the whole file, and say what normalising should give."""
    found, excerpt = probe(path), excerpt or Excerpt()
    if found.duration is None:  # as in a browser's recording
        found = replace(found, duration=float((max(frame_slots(path, found), default=0) + 1) / found.fps))
    seconds = _check(found, excerpt)
    return ClipFormat(*found.even_size, found.fps, round((seconds or 0) * found.fps))


def opening(path: Path, seconds: float) -> Excerpt:
    """A file's first seconds, or all of it if it is no longer than that."""
    found = probe(path)
    excerpt = Excerpt(duration=seconds if (found.duration or 0) > seconds else None)
    _check(found, excerpt)
    return excerpt


def normalise(path: Path, out: Path, excerpt: Excerpt | None = None, progress: Progress = no_progress) -> SourceClip:
    excerpt = excerpt or Excerpt()
    found = probe(path)
    seconds = _check(found, excerpt)
    expected = round((seconds or 0) * found.fps)
    most = expected if excerpt.duration else int(MAX_SECONDS * found.fps) + 1

    first = round(excerpt.start * found.fps)
    conversions = ["turned upright"] * found.rotated
    video = ffmpeg.input(_ffmpeg.address(path), **INPUT_OPTIONS)[str(found.stream)]
    if found.interlaced:
        video = video.filter("bwdif", mode="send_frame")
        conversions.append("deinterlaced")
    # Counting frames from the file's start is exact in every container; seeking is not.
    video = video.setpts("PTS-STARTPTS").filter("fps", str(found.fps))
    video = video.trim(start_frame=first).setpts("PTS-STARTPTS")
    video = _convert(video, found, conversions)
    output = video.output(
        _ffmpeg.address(out),
        format="mp4",
        vcodec="libx264",
        qp=0,
        preset="ultrafast",
        vframes=most,
        r=str(found.fps),
        map_metadata=-1,
    )
    frames = _ffmpeg.run(output, expected, progress)

    # A stated length may be out by a frame or two. A requested duration must be met exactly.
    if frames < expected - (0 if excerpt.duration else 2):
        raise MediaError(f"only {frames} of {expected} frames could be read: the file is cut short or damaged")
    if frames < 2:
        raise MediaError("a clip needs at least two frames")
    if frames > MAX_SECONDS * found.fps:
        raise _too_long()
    slots = [slot for slot in frame_slots(path, found) if first <= slot < first + frames]
    repeated, dropped = frames - len(set(slots)), len(slots) - len(set(slots))
    if (repeated or dropped) and not found.interlaced:  # there, a packet may be a field
        conversions.append(f"uneven frame rate: {repeated} frames repeated and {dropped} dropped")
    return SourceClip(*found.even_size, found.fps, frames, out, tuple(conversions))


def _too_long() -> MediaError:
    return MediaError(f"longer than the limit of {MAX_SECONDS} s; choose a part with start and duration")


def _check(found: Probe, excerpt: Excerpt) -> float | None:
    """Return the excerpt's length in seconds, where it is known."""
    if found.hdr:
        raise MediaError(f"HDR video ({found.hdr}) would be shown washed out; convert it to SDR first")
    if not all(_MIN_SIDE <= side <= _MAX_SIDE for side in (found.width, found.height)):
        raise MediaError(
            f"the picture is {found.width} x {found.height}; a side must be {_MIN_SIDE} to {_MAX_SIDE} pixels"
        )
    if not 1 <= found.fps <= _MAX_FPS:
        raise MediaError(f"the frame rate is {float(found.fps):g}; it must be 1 to {_MAX_FPS}")
    if found.duration is None:
        return excerpt.duration
    left = found.duration - excerpt.start
    if left <= 0 or (excerpt.duration or 0) > left + 0.5 / found.fps:
        end = f" to {excerpt.start + excerpt.duration:g} s" if excerpt.duration else ""
        raise MediaError(f"the video lasts {found.duration:g} s, so it has no part from {excerpt.start:g} s{end}")
    if excerpt.duration is None and left > MAX_SECONDS:
        raise _too_long()
    return excerpt.duration or left


def _convert(video: Any, found: Probe, conversions: list[str]) -> Any:
    size = found.even_size
    if not found.square_pixels:
        conversions.append(f"scaled to square pixels, {size[0]} x {size[1]}")
    elif size != (found.width, found.height):
        video = video.filter("crop", *size, 0, 0, exact=1)
        conversions.append(f"cropped to an even size, {size[0]} x {size[1]}")

    colour = {"out_color_matrix": "bt709", "out_range": "tv"}
    if found.rgb:
        conversions.append("converted from RGB")
    else:
        matrix = found.assumed_matrix
        colour |= {"in_color_matrix": matrix, "in_range": "pc" if found.full_range else "tv"}
        if not found.states_matrix:
            conversions.append(f"no colour matrix stated, taken as {matrix}")
        if matrix != "bt709":
            conversions.append(f"converted from the {matrix} matrix")
        if found.full_range:
            conversions.append("converted from full range")
    if primaries := _WIDE_PRIMARIES.get(found.primaries):
        colour |= {"in_primaries": primaries, "out_primaries": "bt709"}
        conversions.append(f"converted from {primaries} primaries")

    video = video.filter("scale", *size, flags="lanczos+accurate_rnd+full_chroma_int+bitexact", **colour)
    video = video.filter("format", "yuv420p").filter("setsar", 1)
    return video.filter("setparams", field_mode="prog", **_ffmpeg.BT709)
