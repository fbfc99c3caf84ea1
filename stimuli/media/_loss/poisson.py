"""Poisson losses per interval."""

from numpy.random import RandomState

from .model import LossModel


def _draw(random: RandomState, packets: int, rate: float, width: float | None) -> int:
    return int(random.poisson(rate * packets))


MODEL = LossModel(_draw)
