"""Losses per interval from a discrete uniform distribution around the mean."""

import math

from numpy.random import RandomState

from .model import LossModel


def _draw(random: RandomState, packets: int, rate: float, spread: float | None) -> int:
    if spread is None:
        spread = min(rate, 1 - rate)
    # Rounding both ends at random keeps the mean exact, below one packet too.
    dither = random.random_sample()
    low, high = (math.floor((rate + side * spread) * packets + dither) for side in (-1, 1))
    return int(random.randint(low, high + 1))


MODEL = LossModel(_draw, width_key="spread")
