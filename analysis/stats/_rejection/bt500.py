"""Observer screening by kurtosis, following ITU-R BT.500."""

import numpy as np

from .._ratings import Ratings
from .._summary import group_mean, group_sum, ratio

_OUTSIDE_SHARE = 0.05
_IMBALANCE = 0.3
# Whole-number votes can land exactly on a limit, and rounding must not decide those cases.
_TOLERANCE = 1e-9


def reject(ratings: Ratings) -> dict[int, str]:
    stimulus, stimuli = ratings.stimulus, len(ratings.stimuli)
    n = np.bincount(stimulus, minlength=stimuli)
    mean = group_mean(stimulus, ratings.score, stimuli)
    residual = ratings.score - mean[stimulus]
    squares = residual**2
    m2 = group_mean(stimulus, squares, stimuli)
    kurtosis = ratio(group_mean(stimulus, squares**2, stimuli), m2**2)
    normal = np.abs(kurtosis - 3) <= 1 + _TOLERANCE
    limit = np.where(normal, 2, np.sqrt(20)) * np.sqrt(ratio(m2 * n, n - 1)) * (1 - _TOLERANCE)
    # With a limit of zero, a unanimous stimulus would count against everyone.
    limit[np.sqrt(m2) <= _TOLERANCE * np.abs(mean)] = np.inf

    observers = len(ratings.observers)
    votes = np.bincount(ratings.observer, minlength=observers)
    above = group_sum(ratings.observer, residual >= limit[stimulus], observers)
    below = group_sum(ratings.observer, residual <= -limit[stimulus], observers)
    share = ratio(above + below, votes)
    imbalance = ratio(np.abs(above - below), above + below)
    return {
        int(i): (
            f"BT.500: {above[i] + below[i]:.0f} of {votes[i]} votes ({share[i] * 100:.1f} %, over the limit of "
            f"{_OUTSIDE_SHARE * 100:g} %) lie far from the panel's, {above[i]:.0f} above and {below[i]:.0f} "
            f"below (imbalance {imbalance[i]:.2f}, under the limit of {_IMBALANCE})."
        )
        for i in np.flatnonzero((share > _OUTSIDE_SHARE) & (imbalance < _IMBALANCE))
    }
