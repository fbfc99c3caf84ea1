"""Continuous votes: the panel's curve, and a score per stimulus from its segments."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from . import _scores
from ._ratings import Floats, Ratings, check_columns
from ._results import Results, rows
from ._summary import INTERVALS, Cells, group_mean, summarise

_SETTLING_SECONDS = 10  # BT.500; a shorter segment gives up half of its length


@dataclass(frozen=True)
class Traces:
    """Slider samples, each with its time in the programme. Build it with `from_ratings`."""

    samples: Ratings
    time: Floats  # these three have an entry per sample
    segment_start: Floats
    segment_end: Floats

    @classmethod
    def from_ratings(
        cls,
        samples: Ratings,
        time: Sequence[float],
        segment_start: Sequence[float] | None = None,
        segment_end: Sequence[float] | None = None,
    ) -> Self:
        """Without their bounds, segments are the runs of time that share a stimulus."""
        times = check_columns(time, samples.score, segment_start, segment_end)
        moments, first, moment = np.unique(times, return_index=True, return_inverse=True)
        shown = samples.stimulus[first]
        if (clash := np.flatnonzero(shown[moment] != samples.stimulus)).size:
            raise ValueError(f"two stimuli share the time {times[clash[0]]:g} s; a file holds one programme")
        if segment_start is not None and segment_end is not None:
            return cls(samples, times, check_columns(segment_start), check_columns(segment_end))
        last = np.flatnonzero(np.diff(shown, append=-1))
        run = np.searchsorted(last, moment)
        return cls(samples, times, np.concatenate([[0], moments[last]])[run], moments[last][run])

    @property
    def score(self) -> Floats:
        return self.samples.score

    @property
    def simulated(self) -> int:
        return self.samples.simulated


def fill(traces: Traces, results: Results) -> None:
    rejected = _scores.fill(_segment_means(traces), results)
    samples = traces.samples
    moments, first, moment = np.unique(traces.time, return_index=True, return_inverse=True)
    keep = ~np.isin(samples.observer, rejected)
    curve = summarise(moment[keep], samples.observer[keep], samples.score[keep], len(moments), INTERVALS[results["ci"]])
    results["curve"] = rows(
        {
            "time": moments,
            "stimulus": [samples.stimuli[index] for index in samples.stimulus[first]],
            "segment_start": traces.segment_start[first],
            "n": curve.n,
            "mos": curve.mean,
            "sd": curve.sd,
            "ci95": curve.ci95,
        }
    )


def _segment_means(traces: Traces) -> Ratings:
    """One vote per observer and segment, from the part in which the slider has had time to settle."""
    settling = np.minimum(_SETTLING_SECONDS, (traces.segment_end - traces.segment_start) / 2)
    settled = traces.time > traces.segment_start + settling + 1e-9
    samples = traces.samples.where(settled)
    _, first, segment = np.unique(traces.segment_start[settled], return_index=True, return_inverse=True)
    cells = Cells.of(segment, samples.observer)
    return replace(
        samples,
        observer=cells.observer,
        stimulus=samples.stimulus[first][cells.group],
        score=group_mean(cells.of_vote, samples.score, len(cells.group)),
        acceptability=np.full(len(cells.group), np.nan),
    )
