"""A continuous rating over the programme's time."""

from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np

from ._parts import Study, look, numbers, scale_axis

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAX_NAMED_SEGMENTS = 60


def draw(axes: "Axes", study: Study) -> None:
    rows = [row for row in study.results["curve"] if row["mos"] is not None]
    time, mos, half_width = (np.array(numbers(rows, key)) for key in ("time", "mos", "ci95"))
    colour = look(0, 0)["color"]
    axes.fill_between(time, mos - half_width, mos + half_width, color=colour, alpha=0.25, linewidth=0)
    axes.plot(time, mos, color=colour, linewidth=1.2)
    axes.set(xlim=(0, time[-1]), xlabel="Time in the programme, s", ylabel="Mean vote with 95 % interval")
    scale_axis(axes, "y", study.scale, rows, "mos", "ci95")
    axes.grid(axis="y")

    segments = [key for key, _ in groupby(rows, key=lambda row: (row["segment_start"], row["stimulus"]))]
    edges = np.array([*(start for start, _ in segments), time[-1]])
    for start, end in zip(edges[1::2], edges[2::2], strict=False):
        axes.axvspan(start, end, color="#000", alpha=0.05, linewidth=0)
    if len(segments) <= _MAX_NAMED_SEGMENTS:
        names = axes.secondary_xaxis("top")
        few = len(segments) <= 12
        labels = [name.replace("/", "\n") if few else name for _, name in segments]
        names.set_xticks((edges[:-1] + edges[1:]) / 2, labels, rotation=0 if few else 90, fontsize=8)
        names.tick_params(length=0)
        names.spines["top"].set_visible(False)
