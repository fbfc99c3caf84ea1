"""What the player sends."""

from typing import Any

from pydantic import BaseModel, ConfigDict, Field, ValidatorFunctionWrapHandler, field_validator

_PRINTABLE = r"^[^\x00-\x1f]*$"


class _Report(BaseModel):
    """Facts that only the browser knows. An absurd one is dropped: it must never cost the vote."""

    model_config = ConfigDict(allow_inf_nan=False)

    @field_validator("*", mode="wrap")
    @classmethod
    def _drop_if_invalid(cls, value: Any, validate: ValidatorFunctionWrapHandler) -> Any:
        try:
            return validate(value)
        except ValueError:
            return None


class Device(_Report):
    screen_width: int | None = Field(None, ge=0, le=100_000)  # device pixels
    screen_height: int | None = Field(None, ge=0, le=100_000)
    device_pixel_ratio: float | None = Field(None, gt=0, le=20)
    touch: bool | None = None
    user_agent: str | None = Field(None, max_length=400, pattern=_PRINTABLE)


class Playback(_Report):
    answer_ms: int | None = Field(None, ge=0, le=10**10)
    frames_presented: int | None = Field(None, ge=0, le=10**8)
    frames_dropped: int | None = Field(None, ge=0, le=10**8)
    stalls: int | None = Field(None, ge=0, le=10**6)
    stall_ms: int | None = Field(None, ge=0, le=10**10)
    hidden: int | None = Field(None, ge=0, le=10**6)
    fullscreen: bool | None = None
    display_scale: float | None = Field(None, gt=0, le=1000)  # device pixels per video pixel
    device_pixel_ratio: float | None = Field(None, gt=0, le=20)


class Consent(BaseModel):
    device: Device = Device()


class Ballot(BaseModel):
    trial: str = Field(pattern=r"^[0-9a-f]{1,32}$")
    answers: dict[str, Any]
    playback: Playback = Playback()


class Problem(BaseModel):
    trial: str = Field(pattern=r"^[0-9a-f]{1,32}$")
    message: str = Field(max_length=300, pattern=_PRINTABLE)
