"""From a source file to a processed clip. Needs neither Django nor a database."""

from ._composite import MAX_COMPOSITE_WIDTH, composite_width, make_composite
from ._delivery import Delivery
from ._errors import MediaError
from ._hrc import Hrc
from ._loss import Loss
from ._patterns import PATTERNS, generate
from ._pvs import impair, make_pvs
from ._source import ClipFormat, Excerpt, SourceClip, check_source, normalise, opening

__all__ = [
    "MAX_COMPOSITE_WIDTH",
    "PATTERNS",
    "ClipFormat",
    "Delivery",
    "Excerpt",
    "Hrc",
    "Loss",
    "MediaError",
    "SourceClip",
    "check_source",
    "composite_width",
    "generate",
    "impair",
    "make_composite",
    "make_pvs",
    "normalise",
    "opening",
]
