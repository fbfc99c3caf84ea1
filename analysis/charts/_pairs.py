"""The mean vote on each pair."""

from typing import TYPE_CHECKING

from ._parts import BARS, Study, legend, look, numbers, scale_axis, spread

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_INCHES_PER_PAIR = 0.28


def draw(axes: "Axes", study: Study) -> None:
    rows = [row for row in study.results["pairs"] if row["mos"] is not None]
    sources = sorted({row["source"] for row in rows})
    pairs = sorted({(row["hrc_a"], row["hrc_b"]) for row in rows}, key=lambda pair: sorted(map(study.hrcs.index, pair)))
    for index, source in enumerate(sources):
        own = [row for row in rows if row["source"] == source]
        places = [pairs.index((row["hrc_a"], row["hrc_b"])) + spread(index, len(sources)) for row in own]
        axes.errorbar(
            numbers(own, "mos"), places, xerr=numbers(own, "ci95"), label=source, **look(index, index), **BARS
        )
    axes.set_yticks(range(len(pairs)), [f"A: {a}, B: {b}" if len(pairs) > 8 else f"A: {a}\nB: {b}" for a, b in pairs])
    axes.set(ylim=(len(pairs) - 0.5, -0.5), xlabel="B against A: mean vote with 95 % interval")
    scale_axis(axes, "x", study.scale, rows, "mos", "ci95")
    for place in range(1, len(pairs), 2):
        axes.axhspan(place - 0.5, place + 0.5, color="#000", alpha=0.05, linewidth=0)
    axes.tick_params(axis="x", labelsize=8)
    axes.axvline(0, color="#555", linewidth=0.8)
    axes.grid(axis="x")
    legend(axes, "Source")
    if figure := axes.get_figure(root=True):
        figure.set_figheight(max(figure.get_figheight(), 1.2 + _INCHES_PER_PAIR * len(pairs)))
