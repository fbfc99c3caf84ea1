"""The shape of the results, whatever the votes were."""

import math
from collections.abc import Collection, Mapping
from typing import Any, NotRequired, TypedDict

import numpy as np

from ._ratings import Ratings
from ._rejection import REJECTION_RULES
from ._summary import group_mean

_ADVISED_PANEL = 15  # BT.500

Row = dict[str, Any]


class Results(TypedDict):
    model: str
    reject: str
    ci: str
    simulated: bool
    stimuli: list[Row]
    observers: list[Row]
    warnings: list[str]
    pairs: NotRequired[list[Row]]
    order_effect: NotRequired[Row]
    curve: NotRequired[list[Row]]


def check_choice(option: str, choice: str, known: Collection[str]) -> None:
    if choice not in known:
        raise ValueError(f"{option}: {choice!r} does not apply to these votes; choose from {', '.join(known)}")


def screen(votes: Ratings, results: Results) -> list[int]:
    """Fill in the observers and the warnings about them; return those who are rejected."""
    rule, count, warnings = results["reject"], len(votes.observers), results["warnings"]
    reasons = REJECTION_RULES[rule](votes)
    if reasons and len(reasons) == count:
        warnings.append(f"The {rule} rule would reject every observer, so it rejects none.")
        reasons = {}
    if not count:
        warnings.append("There are no votes yet.")
    elif (panel := count - len(reasons)) < _ADVISED_PANEL:
        warnings.append(f"The panel has {panel} of the {_ADVISED_PANEL} observers that BT.500 asks for.")

    # Against the whole panel, so that rejected observers have these too.
    residual = votes.score - group_mean(votes.stimulus, votes.score, len(votes.stimuli))[votes.stimulus]
    bias = group_mean(votes.observer, residual, count)
    inconsistency = np.sqrt(group_mean(votes.observer, (residual - bias[votes.observer]) ** 2, count))
    n = np.bincount(votes.observer, minlength=count)
    if count < 2:
        bias[:] = np.nan
    inconsistency[(n < 2) | (count < 2)] = np.nan
    results["observers"] = rows(
        {
            "observer": votes.observers,
            "n": n,
            "rejected": [index in reasons for index in range(count)],
            "reason": [reasons.get(index) for index in range(count)],
            "bias": bias,
            "inconsistency": inconsistency,
        }
    )
    return list(reasons)


def rows(columns: Mapping[str, Any]) -> list[Row]:
    """Columns to rows of plain values, with None for NaN."""

    def plain(column: Any) -> list[Any]:
        values = column.tolist() if isinstance(column, np.ndarray) else column
        return [None if isinstance(value, float) and not math.isfinite(value) else value for value in values]

    return [dict(zip(columns, row, strict=True)) for row in zip(*map(plain, columns.values()), strict=True)]
