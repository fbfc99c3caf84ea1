"""A point with its interval for each stimulus."""

from typing import TYPE_CHECKING

from assessments.scales import ACCEPTABILITY

from ._parts import BARS, Row, Study, legend, look, numbers, scale_axis, spread

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def mos(axes: "Axes", study: Study) -> None:
    rows = _having(study, "mos")
    _by_hrc(axes, study, rows, "mos", "ci95", "MOS")
    scale_axis(axes, "y", study.scale, rows, "mos", "ci95")


def difference(axes: "Axes", study: Study) -> None:
    rows = [row for row in _having(study, "difference") if not row["is_reference"]]
    _by_hrc(axes, study, rows, "difference", "difference_ci95", "Reference − test")
    axes.axhline(0, color="#555", linewidth=0.8)


def scaling(axes: "Axes", study: Study) -> None:
    _by_hrc(axes, study, _having(study, "score"), "score", "ci95", f"{study.results['model'].title()} score")
    axes.axhline(0, color="#555", linewidth=0.8)


def two_dimensional(axes: "Axes", study: Study) -> None:
    rows = _having(study, "acceptability")
    sources, hrcs = _names(study, rows)
    for row in rows:
        axes.errorbar(
            row["mos"],
            row["acceptability"],
            xerr=numbers([row], "ci95"),
            yerr=numbers([row], "acceptability_ci95"),
            **look(hrcs.index(row["hrc"]), sources.index(row["source"])),
            **BARS,
        )
    axes.set(xlabel="Quality: MOS with 95 % interval", ylabel="Acceptability with 95 % interval")
    scale_axis(axes, "x", study.scale, rows, "mos", "ci95")
    scale_axis(axes, "y", ACCEPTABILITY, rows, "acceptability", "acceptability_ci95")
    axes.grid()
    for index, hrc in enumerate(hrcs):
        axes.plot([], [], color=look(index, 0)["color"], linewidth=5, label=hrc)
    for index, source in enumerate(sources):
        axes.plot([], [], color="#777", marker=look(0, index)["marker"], linestyle="", label=source)
    legend(axes, "HRC, source")


def _having(study: Study, key: str) -> list[Row]:
    return [row for row in study.results["stimuli"] if row[key] is not None]


def _names(study: Study, rows: list[Row]) -> tuple[list[str], list[str]]:
    hrcs = {row["hrc"] for row in rows}
    return sorted({row["source"] for row in rows}), [hrc for hrc in study.hrcs if hrc in hrcs]


def _by_hrc(axes: "Axes", study: Study, rows: list[Row], key: str, half_width: str, quantity: str) -> None:
    sources, hrcs = _names(study, rows)
    for index, source in enumerate(sources):
        own = [row for row in rows if row["source"] == source]
        places = [hrcs.index(row["hrc"]) + spread(index, len(sources)) for row in own]
        axes.errorbar(places, numbers(own, key), numbers(own, half_width), label=source, **look(index, index), **BARS)
    crowded = len(hrcs) * max(map(len, hrcs), default=0) > 52
    axes.set_xticks(range(len(hrcs)), hrcs, rotation=35 if crowded else 0, ha="right" if crowded else "center")
    axes.set(xlim=(-0.5, max(len(hrcs), 1) - 0.5), xlabel="HRC", ylabel=f"{quantity} with 95 % interval")
    axes.grid(axis="y")
    if sources:
        legend(axes, "Source")
