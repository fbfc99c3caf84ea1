"""The codecs that an HRC can name. Each is one module."""

from . import h264
from .codec import Codec, Encoding

CODECS: dict[str, Codec] = {"h264": h264.CODEC}

__all__ = ["CODECS", "Codec", "Encoding"]
