"""Every chart, drawn from the result tables. Needs no Django."""

import io
import math
import threading
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from assessments.scales import ACCEPTABILITY, Scale

from .stats import Results

# The Okabe-Ito palette suits colour-blind readers; shapes repeat what colours say.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "osD^vPX<>*"
_STYLE: Any = {
    "text.parse_math": False,  # names are text, dollar signs included
    "font.size": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#e4e4e4",
    "legend.frameon": False,
    "svg.hashsalt": "vqa",
}
_STYLE_LOCK = threading.Lock()  # Matplotlib's settings are global, and the server has threads

Row = dict[str, Any]


def render(chart: str, results: Results, scale: Scale, hrcs: Sequence[str], file_format: str = "svg") -> bytes:
    """Draw one of CHARTS, with the HRCs in the given order."""
    rows = [row for row in results["stimuli"] if row["mos"] is not None]
    with _STYLE_LOCK, mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=(7, 4.6), layout="constrained")
        axes = figure.subplots()
        CHARTS[chart](axes, rows, scale, [hrc for hrc in hrcs if any(row["hrc"] == hrc for row in rows)])
        if results["simulated"]:
            axes.set_title("Simulated votes", loc="right", color="#b45309", fontsize=10, fontweight="bold")
        out = io.BytesIO()
        figure.savefig(out, format=file_format, dpi=150)
    return out.getvalue()


def _mos(axes: Axes, rows: list[Row], scale: Scale, hrcs: list[str]) -> None:
    sources = sorted({row["source"] for row in rows})
    for index, source in enumerate(sources):
        own = [row for row in rows if row["source"] == source]
        shift = 0.6 * ((index + 0.5) / len(sources) - 0.5)
        axes.errorbar(
            [hrcs.index(row["hrc"]) + shift for row in own],
            [row["mos"] for row in own],
            yerr=[_half_width(row["ci95"]) for row in own],
            label=source,
            **_look(index, index),
        )
    crowded = len(hrcs) * max(map(len, hrcs), default=0) > 52
    axes.set_xticks(range(len(hrcs)), hrcs, rotation=35 if crowded else 0, ha="right" if crowded else "center")
    axes.set(xlim=(-0.5, max(len(hrcs), 1) - 0.5), xlabel="HRC", ylabel="MOS with 95 % interval")
    axes.set_ylim(_limits(scale, rows, "mos", "ci95"))
    axes.set_yticks(*_ticks(scale, " "))
    axes.grid(axis="y")
    if sources:
        axes.figure.legend(title="Source", loc="outside right upper", ncols=math.ceil(len(sources) / 16))


def _two_dimensional(axes: Axes, rows: list[Row], scale: Scale, hrcs: list[str]) -> None:
    rows = [row for row in rows if row["acceptability"] is not None]
    sources = sorted({row["source"] for row in rows})
    for row in rows:
        axes.errorbar(
            row["mos"],
            row["acceptability"],
            xerr=_half_width(row["ci95"]),
            yerr=_half_width(row["acceptability_ci95"]),
            **_look(hrcs.index(row["hrc"]), sources.index(row["source"])),
        )
    axes.set(xlabel="Quality: MOS with 95 % interval", ylabel="Acceptability with 95 % interval")
    axes.set_xlim(_limits(scale, rows, "mos", "ci95"))
    axes.set_ylim(_limits(ACCEPTABILITY, rows, "acceptability", "acceptability_ci95"))
    axes.set_xticks(*_ticks(scale, "\n"))
    axes.set_yticks(*_ticks(ACCEPTABILITY, " "))
    axes.grid()
    keys = [Line2D([], [], color=_look(i, 0)["color"], linewidth=5, label=hrc) for i, hrc in enumerate(hrcs)]
    for index, source in enumerate(sources):
        keys.append(Line2D([], [], color="#555", marker=_look(0, index)["marker"], linestyle="", label=source))
    if keys:
        axes.figure.legend(
            handles=keys, title="HRC, source", loc="outside right upper", ncols=math.ceil(len(keys) / 16)
        )


def _look(colour: int, marker: int) -> dict[str, Any]:
    return {
        "color": _COLOURS[colour % len(_COLOURS)],
        "marker": _MARKERS[marker % len(_MARKERS)],
        "linestyle": "",
        "elinewidth": 1,
        "capsize": 2.5,
    }


def _half_width(value: float | None) -> float:
    return math.nan if value is None else value


def _limits(scale: Scale, rows: list[Row], centre: str, half_width: str) -> tuple[float, float]:
    """The whole scale, with some room for intervals that reach beyond it."""
    span = scale.high - scale.low
    low = min([scale.low, *(row[centre] - (row[half_width] or 0) for row in rows)])
    high = max([scale.high, *(row[centre] + (row[half_width] or 0) for row in rows)])
    return max(low, scale.low - span / 8) - span / 25, min(high, scale.high + span / 8) + span / 25


def _ticks(scale: Scale, between: str) -> tuple[list[int], list[str]]:
    values = sorted(scale.labels) if scale.continuous else list(range(scale.low, scale.high + 1))
    words = {value: label for value, label in scale.labels.items() if len(label) <= 14}
    if between == "\n":
        return values, [f"{value}\n{words.get(value, '')}" for value in values]
    return values, [f"{words.get(value, '')} {value}".strip() for value in values]


CHARTS: dict[str, Callable[[Axes, list[Row], Scale, list[str]], None]] = {"mos": _mos, "2d-mos": _two_dimensional}
