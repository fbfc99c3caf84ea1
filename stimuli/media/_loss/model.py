"""What a loss model provides."""

from collections.abc import Callable
from dataclasses import dataclass

from numpy.random import RandomState


@dataclass(frozen=True)
class LossModel:
    draw: Callable[[RandomState, int, float, float | None], int]
    """(generator, packets, rate, width) to a number of losses whose mean is exactly rate x packets."""
    width_key: str | None = None
    """The setting that gives the distribution's width, as a share of the packets."""
