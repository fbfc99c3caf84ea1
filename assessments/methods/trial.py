"""What a trial is made of. The player runs these and never asks which method they came from."""

from dataclasses import dataclass
from enum import StrEnum


class Role(StrEnum):
    TEST = "test"  # the only one that counts
    TRAINING = "training"
    STABILISING = "stabilising"
    GOLD = "gold"
    TRAP = "trap"


@dataclass(frozen=True)
class Clip:
    """A stimulus, as a method sees it."""

    name: str
    source: str
    hrc: str
    is_reference: bool
    duration: float
    mse: float  # against its source: a rough guide to its quality


@dataclass(frozen=True)
class Play:
    clip: Clip


@dataclass(frozen=True)
class Grey:
    seconds: float


@dataclass(frozen=True)
class Question:
    name: str
    prompt: str  # a key of TEXTS
    scale: str
    about: Clip


@dataclass(frozen=True)
class TrialPlan:
    source: str  # these two are kept from following themselves
    hrc: str
    timeline: tuple[Play | Grey, ...]
    questions: tuple[Question, ...]
    role: Role = Role.TEST
