"""What a method is given and has to provide."""

from collections.abc import Callable
from dataclasses import dataclass

from .trial import Clip, TrialPlan


@dataclass(frozen=True)
class Design:
    clips: tuple[Clip, ...]
    scale: str
    acceptability: bool = False


@dataclass(frozen=True)
class Method:
    name: str
    title: str
    scales: tuple[str, ...]  # the first is the default
    uses_reference: bool
    trials: Callable[[Design], list[TrialPlan]]
    """One respondent's test trials, in any order."""
