"""H.264 through x264."""

from fractions import Fraction
from typing import Any

from .codec import Codec, Encoding


def _options(encoding: Encoding, fps: Fraction) -> dict[str, Any]:
    rate: dict[str, Any] = {"crf": encoding.crf}
    if encoding.bitrate:
        rate = dict.fromkeys(("b:v", "maxrate", "bufsize"), encoding.bitrate)
    return rate | {
        "vcodec": "libx264",
        "preset": "medium",
        "profile:v": encoding.profile,
        "g": encoding.gop_at(fps),
        "bf": encoding.b_frames,
        "slices": encoding.slices,
        "threads": 1,  # with a rate limit, more threads give other bytes on every run
        "x264-params": "scenecut=0:cpu-independent=1",
    }


CODEC = Codec(decoder="h264", options=_options)
