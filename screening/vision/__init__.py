"""Making and scoring the vision tests. Needs neither Django nor a database."""

from . import display, ishihara, pelli_robson, snellen
from .geometry import CARD_MM, View, blind_spot_distance
from .test import Card, OwnPlate, Protocol, Rules, Values, VisionTest

TESTS: dict[str, VisionTest] = {
    "display": display.TEST,
    "snellen": snellen.TEST,
    "ishihara": ishihara.TEST,
    "pelli-robson": pelli_robson.TEST,
}

__all__ = [
    "CARD_MM",
    "TESTS",
    "Card",
    "OwnPlate",
    "Protocol",
    "Rules",
    "Values",
    "View",
    "VisionTest",
    "blind_spot_distance",
]
