"""From votes to the result tables."""

import math
from collections.abc import Callable, Collection, Mapping
from typing import Any, TypedDict

import numpy as np

from ._dmos import dmos, scale_top
from ._ratings import Ratings
from ._rejection import REJECTION_RULES
from ._summary import INTERVALS, Quantile, Summary, group_mean, summarise

__all__ = ["INTERVALS", "MODELS", "REJECTION_RULES", "Results", "analyze"]

_ADVISED_PANEL = 15  # BT.500
_ACCEPTABLE_FROM = 4


class Results(TypedDict):
    model: str
    reject: str
    ci: str
    simulated: bool
    stimuli: list[dict[str, Any]]
    observers: list[dict[str, Any]]
    warnings: list[str]


def _mos(ratings: Ratings, quantile: Quantile) -> Summary:
    return summarise(ratings.stimulus, ratings.observer, ratings.score, len(ratings.stimuli), quantile)


MODELS: dict[str, Callable[[Ratings, Quantile], Summary]] = {"mos": _mos}


def analyze(ratings: Ratings, *, model: str = "mos", reject: str | None = None, ci: str = "t") -> Results:
    """Reject observers, then score each stimulus from those who remain. What cannot be computed is None."""
    reject = reject or "bt500"
    _check_choice("model", model, MODELS)
    _check_choice("reject", reject, REJECTION_RULES)
    _check_choice("ci", ci, INTERVALS)
    warnings = []
    if ratings.simulated:
        warnings.append(f"{ratings.simulated} of these {len(ratings.score)} votes are simulated, not people's.")

    reasons = REJECTION_RULES[reject](ratings)
    if reasons and len(reasons) == len(ratings.observers):
        warnings.append(f"The {reject} rule would reject every observer, so it rejects none.")
        reasons = {}
    kept = ratings.where(~np.isin(ratings.observer, list(reasons)))
    scores = MODELS[model](kept, INTERVALS[ci])
    differential = dmos(kept, scale_top(ratings, warnings), INTERVALS[ci], warnings)
    warnings += _panel_warnings(len(ratings.observers) - len(reasons), scores)

    stimuli = {
        "stimulus": ratings.stimuli,
        "source": ratings.sources,
        "hrc": ratings.hrcs,
        "is_reference": ratings.is_reference,
        "n": scores.n,
        "mos": scores.mean,
        "sd": scores.sd,
        "ci95": scores.ci95,
        "dmos": differential.mean,
        "dmos_ci95": differential.ci95,
        **_acceptability(kept, INTERVALS[ci]),
    }
    return Results(
        model=model,
        reject=reject,
        ci=ci,
        simulated=bool(ratings.simulated),
        stimuli=_rows(stimuli),
        observers=_rows(_observers(ratings, reasons)),
        warnings=warnings,
    )


def _check_choice(option: str, choice: str, known: Collection[str]) -> None:
    if choice not in known:
        raise ValueError(f"{option}: {choice!r} is not known; choose from {', '.join(known)}")


def _acceptability(ratings: Ratings, quantile: Quantile) -> dict[str, Any]:
    asked, stimuli = ratings.where(~np.isnan(ratings.acceptability)), len(ratings.stimuli)
    summary = summarise(asked.stimulus, asked.observer, asked.acceptability, stimuli, quantile)
    return {
        "acceptability": summary.mean,
        "acceptability_sd": summary.sd,
        "acceptability_ci95": summary.ci95,
        "acceptable_percent": 100 * group_mean(asked.stimulus, asked.acceptability >= _ACCEPTABLE_FROM, stimuli),
    }


def _observers(ratings: Ratings, reasons: dict[int, str]) -> dict[str, Any]:
    """Bias and inconsistency are against the whole panel, so that rejected observers have them too."""
    observer, count = ratings.observer, len(ratings.observers)
    stimuli = len(ratings.stimuli)
    residual = ratings.score - group_mean(ratings.stimulus, ratings.score, stimuli)[ratings.stimulus]
    bias = group_mean(observer, residual, count)
    inconsistency = np.sqrt(group_mean(observer, (residual - bias[observer]) ** 2, count))
    votes = np.bincount(observer, minlength=count)
    if count < 2:
        bias[:] = np.nan
    inconsistency[(votes < 2) | (count < 2)] = np.nan
    return {
        "observer": ratings.observers,
        "n": votes,
        "rejected": [index in reasons for index in range(count)],
        "reason": [reasons.get(index) for index in range(count)],
        "bias": bias,
        "inconsistency": inconsistency,
    }


def _panel_warnings(observers: int, scores: Summary) -> list[str]:
    if not observers:
        return ["There are no votes yet."]
    warnings = []
    if observers < _ADVISED_PANEL:
        warnings.append(f"The panel has {observers} of the {_ADVISED_PANEL} observers that BT.500 asks for.")
    if lonely := int(np.isnan(scores.ci95).sum()):
        warnings.append(f"Stimuli without an interval, as under two observers rated them: {lonely}.")
    return warnings


def _rows(columns: Mapping[str, Any]) -> list[dict[str, Any]]:
    def plain(column: Any) -> list[Any]:
        values = column.tolist() if isinstance(column, np.ndarray) else column
        return [None if isinstance(value, float) and not math.isfinite(value) else value for value in values]

    return [dict(zip(columns, row, strict=True)) for row in zip(*map(plain, columns.values()), strict=True)]
