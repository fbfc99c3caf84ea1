"""Votes as flat arrays, so that memory follows the votes and not observers x stimuli."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]


def factorise(names: Sequence[str]) -> tuple[list[str], Indices]:
    """The distinct names in sorted order, and each entry's index among them."""
    distinct = sorted(set(names))
    index = {name: i for i, name in enumerate(distinct)}
    return distinct, np.fromiter(map(index.__getitem__, names), dtype=np.intp, count=len(names))


@dataclass(frozen=True)
class Ratings:
    """Votes on single stimuli. Build it with `from_columns`."""

    observers: list[str]
    stimuli: list[str]
    sources: list[str | None]  # these three have an entry per stimulus
    hrcs: list[str | None]
    is_reference: NDArray[np.bool_]
    observer: Indices  # these four have an entry per vote
    stimulus: Indices
    score: Floats
    acceptability: Floats  # NaN where it was not asked
    scale_top: float | None = None
    simulated: int = 0  # how many of the votes

    @classmethod
    def from_columns(
        cls,
        observer: Sequence[str],
        stimulus: Sequence[str],
        score: Sequence[float],
        *,
        source: Sequence[str | None] | None = None,
        hrc: Sequence[str | None] | None = None,
        is_reference: Sequence[bool] | None = None,
        acceptability: Sequence[float | None] | None = None,
        scale_top: float | None = None,
        simulated: int = 0,
    ) -> Self:
        """Every column has one entry per vote."""
        columns = (observer, stimulus, score, source, hrc, is_reference, acceptability)
        if len({len(column) for column in columns if column is not None}) != 1:
            raise ValueError("the columns differ in length")
        scores = np.array(score, dtype=np.float64)
        if not np.isfinite(scores).all():
            raise ValueError(f"score {np.flatnonzero(~np.isfinite(scores))[0]} is not a finite number")
        observers, observer_index = factorise(observer)
        stimuli, stimulus_index = factorise(stimulus)
        first = np.unique(stimulus_index, return_index=True)[1].tolist()
        return cls(
            observers=observers,
            stimuli=stimuli,
            sources=[None if source is None else source[i] or None for i in first],
            hrcs=[None if hrc is None else hrc[i] or None for i in first],
            is_reference=np.array([is_reference is not None and is_reference[i] for i in first], dtype=bool),
            observer=observer_index,
            stimulus=stimulus_index,
            score=scores,
            acceptability=np.array([None] * len(scores) if acceptability is None else acceptability, dtype=float),
            scale_top=scale_top,
            simulated=simulated,
        )

    def where(self, keep: NDArray[np.bool_]) -> Self:
        """Only some of the votes, under the same numbering of observers and stimuli."""
        return replace(
            self,
            observer=self.observer[keep],
            stimulus=self.stimulus[keep],
            score=self.score[keep],
            acceptability=self.acceptability[keep],
        )
