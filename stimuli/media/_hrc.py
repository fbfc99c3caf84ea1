"""A hypothetical reference circuit: how a source is encoded, carried and decoded."""

from pydantic import field_validator

from ._codecs import CODECS, Encoding
from ._loss import Loss


class Hrc(Encoding):
    name: str | None = None
    codec: str = "h264"
    loss: Loss | None = None

    @field_validator("codec")
    @classmethod
    def _known_codec(cls, codec: str) -> str:
        if codec.lower() not in CODECS:
            raise ValueError(f"{codec!r} is not a known codec; choose from {', '.join(CODECS)}")
        return codec.lower()
