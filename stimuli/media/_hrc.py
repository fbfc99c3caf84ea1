"""A hypothetical reference circuit: how a source is encoded, carried and decoded."""

from pydantic import field_validator

from stimuli.documents import SchemaError

from ._codecs import CODECS, Encoding
from ._loss import Loss
from ._source import ClipFormat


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

    def check_suits(self, name: str, source: ClipFormat) -> None:
        """The encoder would silently use fewer slices, and the record would be wrong."""
        if self.slices > (rows := -(-source.height // 16)):
            raise SchemaError(f"{name} is {source.height} pixels high, which holds at most {rows} slices", "slices")
