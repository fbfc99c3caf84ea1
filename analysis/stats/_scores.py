"""Scores from votes on single stimuli."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ._dmos import differences, scale_top
from ._ratings import Ratings
from ._results import Results, rows, screen
from ._summary import INTERVALS, Quantile, Summary, group_mean, summarise

_ACCEPTABLE_FROM = 4


def _mos(ratings: Ratings, quantile: Quantile) -> Summary:
    return summarise(ratings.stimulus, ratings.observer, ratings.score, len(ratings.stimuli), quantile)


MODELS: dict[str, Callable[[Ratings, Quantile], Summary]] = {"mos": _mos}


def fill(ratings: Ratings, results: Results) -> list[int]:
    """Return the rejected observers."""
    quantile, warnings = INTERVALS[results["ci"]], results["warnings"]
    top = scale_top(ratings, warnings)
    below = differences(ratings, warnings)
    paired = ratings.trial is not None
    # Where a clip and its reference are scored together, it is their difference that the observer judges.
    rejected = screen(below.where(~ratings.is_reference[below.stimulus]) if paired else ratings, results)
    kept, below = ratings.without(rejected), below.without(rejected)
    scores, difference = MODELS[results["model"]](kept, quantile), _mos(below, quantile)
    if lonely := int(np.isnan(scores.ci95).sum()):
        warnings.append(f"Stimuli without an interval, as under two observers rated them: {lonely}.")
    columns = {
        "stimulus": ratings.stimuli,
        "source": ratings.sources,
        "hrc": ratings.hrcs,
        "is_reference": ratings.is_reference,
        "n": scores.n,
        "mos": scores.mean,
        "sd": scores.sd,
        "ci95": scores.ci95,
        "dmos": top - difference.mean,
        "dmos_ci95": np.where(np.isnan(top), np.nan, difference.ci95),
    }
    if paired:
        columns |= {"difference": difference.mean, "difference_sd": difference.sd, "difference_ci95": difference.ci95}
    results["stimuli"] = rows(columns | _acceptability(kept, quantile))
    return rejected


def _acceptability(ratings: Ratings, quantile: Quantile) -> dict[str, Any]:
    asked = replace(ratings, score=ratings.acceptability).where(~np.isnan(ratings.acceptability))
    summary = _mos(asked, quantile)
    return {
        "acceptability": summary.mean,
        "acceptability_sd": summary.sd,
        "acceptability_ci95": summary.ci95,
        "acceptable_percent": 100 * group_mean(asked.stimulus, asked.score >= _ACCEPTABLE_FROM, len(asked.stimuli)),
    }
