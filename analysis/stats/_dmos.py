"""Differential scores against the hidden reference, observer by observer."""

from collections import defaultdict

import numpy as np

from ._ratings import Indices, Ratings
from ._summary import Cells, group_mean

_USUAL_SCALES = ((1, 5), (1, 9), (0, 10), (0, 100))


def differences(ratings: Ratings, warnings: list[str]) -> Ratings:
    """Reference minus PVS, from each observer who rated both; or from each trial, where they share one."""
    references = _references(ratings, warnings)
    unit = ratings.observer if ratings.trial is None else ratings.trial
    units = int(unit.max(initial=0)) + 1
    cells = Cells.of(ratings.stimulus, unit)
    means = group_mean(cells.of_vote, ratings.score, len(cells.group))
    keys = cells.group * units + cells.observer
    wanted = references[cells.group] * units + cells.observer
    found = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    observer = np.empty_like(keys)
    observer[cells.of_vote] = ratings.observer
    below = Ratings.bare(ratings.observers, len(ratings.stimuli), observer, cells.group, means[found] - means)
    return below.where(keys[found] == wanted)


def scale_top(ratings: Ratings, warnings: list[str]) -> float:
    """The stated top of the scale, or else that of the smallest usual scale that holds the votes."""
    if ratings.scale_top is not None:
        return ratings.scale_top
    if not ratings.is_reference.any():
        return np.nan
    for low, top in _USUAL_SCALES:
        if low <= ratings.score.min() and ratings.score.max() <= top:
            warnings.append(f"The scale is not stated; DMOS takes it to run from {low} to {top}.")
            return top
    warnings.append("The scale is not stated and the votes fit no usual one, so there is no DMOS.")
    return np.nan


def _references(ratings: Ratings, warnings: list[str]) -> Indices:
    """Each stimulus's reference, or -1."""
    by_source = defaultdict(list)
    for index in np.flatnonzero(ratings.is_reference):
        by_source[ratings.sources[index]].append(index)
    if by_source.pop(None, None):
        warnings.append("A reference names no source, so it gives no DMOS.")
    for source, indices in by_source.items():
        if len(indices) > 1:
            warnings.append(f"The source {source!r} has {len(indices)} references, so it has no DMOS.")
    single = {source: indices[0] for source, indices in by_source.items() if len(indices) == 1}
    return np.array([single.get(source, -1) for source in ratings.sources], dtype=np.intp)
