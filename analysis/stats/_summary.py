"""Means, deviations and intervals per group. What cannot be computed is NaN."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import stdtrit

from ._ratings import Floats, Indices

Quantile = Callable[[Indices], Floats]
"""Degrees of freedom to the factor of a two-sided 95 % interval."""

INTERVALS: dict[str, Quantile] = {
    "t": lambda freedom: np.asarray(stdtrit(np.maximum(freedom, 1), 0.975)),
    "normal": lambda freedom: np.full(len(freedom), 1.96),
}


def ratio(numerator: ArrayLike, denominator: NDArray[np.number]) -> Floats:
    quotient = np.full(denominator.shape, np.nan)
    np.divide(numerator, denominator, out=quotient, where=denominator > 0)
    return quotient


def group_sum(group: Indices, values: ArrayLike, groups: int) -> Floats:
    return np.bincount(group, np.asarray(values, dtype=np.float64), groups).astype(np.float64)


def group_mean(group: Indices, values: ArrayLike, groups: int) -> Floats:
    return ratio(group_sum(group, values, groups), np.bincount(group, minlength=groups))


@dataclass(frozen=True)
class Cells:
    """The distinct (group, observer) pairs among some votes, in sorted order."""

    group: Indices
    observer: Indices
    of_vote: Indices

    @classmethod
    def of(cls, group: Indices, observer: Indices) -> "Cells":
        observers = int(observer.max(initial=0)) + 1
        keys, of_vote = np.unique(group * observers + observer, return_inverse=True)
        return cls(keys // observers, keys % observers, of_vote)


@dataclass(frozen=True)
class Summary:
    n: Indices
    mean: Floats
    sd: Floats
    ci95: Floats


def summarise(group: Indices, observer: Indices, values: Floats, groups: int, quantile: Quantile) -> Summary:
    """Repeats are pooled for the mean and deviation, but only observers are independent for the interval.

    The standard error is clustered by observer. With one vote each it is the usual sd / sqrt(n).
    """
    n = np.bincount(group, minlength=groups)
    mean = group_mean(group, values, groups)
    residual = values - mean[group]
    sd = np.sqrt(ratio(group_sum(group, residual**2, groups), n - 1))
    cells = Cells.of(group, observer)
    panel = np.bincount(cells.group, minlength=groups)
    squares = group_sum(cells.group, group_sum(cells.of_vote, residual, len(cells.group)) ** 2, groups)
    error = ratio(np.sqrt(ratio(squares * panel, panel - 1)), n)
    return Summary(n, mean, sd, quantile(panel - 1) * error)
