"""From a source file to a processed clip. Needs neither Django nor a database."""

from ._errors import MediaError
from ._hrc import Hrc
from ._loss import Loss
from ._patterns import PATTERNS, generate
from ._pvs import Delivery, impair, make_pvs
from ._source import Excerpt, SourceClip, check_source, normalise, opening

__all__ = [
    "PATTERNS",
    "Delivery",
    "Excerpt",
    "Hrc",
    "Loss",
    "MediaError",
    "SourceClip",
    "check_source",
    "generate",
    "impair",
    "make_pvs",
    "normalise",
    "opening",
]
