"""What every codec is given and has to provide."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from stimuli.documents import Schema

_RATE = re.compile(r"(\d+(?:\.\d+)?) ?([km]?)(?:bps|bit/s|b/s)?", re.IGNORECASE)


class Encoding(Schema):
    bitrate: int | None = Field(None, le=500_000_000)  # bit/s
    crf: float | None = Field(None, ge=1, le=51)
    profile: Literal["baseline", "main", "high"] = "high"
    gop: int | None = Field(None, ge=1, le=1000)  # frames; one second if absent
    b_frames: int = Field(2, ge=0, le=8)
    slices: int = Field(1, ge=1, le=68)

    @field_validator("bitrate", mode="before")
    @classmethod
    def _bits_per_second(cls, value: object) -> int:
        match = _RATE.fullmatch(str(value))
        if not match or len(match[1]) > 12:
            raise ValueError(f"{value!r} is not a bitrate; write it like 4M, 2.5M or 800k")
        rate = round(float(match[1]) * {"": 1, "k": 1e3, "m": 1e6}[match[2].lower()])
        if rate < 10_000:
            raise ValueError(f"{rate} bit/s is under the limit of 10k; add a unit, as in 4M or 800k")
        return rate

    @model_validator(mode="before")
    @classmethod
    def _baseline_default(cls, data: Any) -> Any:
        if isinstance(data, dict) and data.get("profile") == "baseline":
            return {"b_frames": 0} | data
        return data

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.bitrate is None) == (self.crf is None):
            raise ValueError("give either bitrate or crf")
        if self.profile == "baseline" and self.b_frames:
            raise ValueError("the baseline profile has no B-frames")
        return self

    def gop_at(self, fps: Fraction) -> int:
        return self.gop or round(fps)


@dataclass(frozen=True)
class Codec:
    decoder: str
    options: Callable[[Encoding, Fraction], dict[str, Any]]
    """ffmpeg's output options for these settings at this frame rate."""
