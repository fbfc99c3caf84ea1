"""What the charts share: colours, scale axes and legends."""

import math
import textwrap
from typing import TYPE_CHECKING, Any, NamedTuple

from analysis.stats import Results
from assessments.scales import Scale
from assessments.wording import in_language

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The Okabe-Ito palette suits colour-blind readers; shapes repeat what colours say.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#000000", "#56B4E9", "#E69F00")
_MARKERS = "osD^vPX<>*"

Row = dict[str, Any]


class Study(NamedTuple):
    results: Results
    scale: Scale
    hrcs: list[str]


def look(colour: int, marker: int) -> dict[str, Any]:
    return {"color": _COLOURS[colour % len(_COLOURS)], "marker": _MARKERS[marker % len(_MARKERS)], "linestyle": ""}


BARS: dict[str, Any] = {"elinewidth": 1, "capsize": 2.5}


def numbers(rows: list[Row], key: str) -> list[float]:
    return [math.nan if row[key] is None else row[key] for row in rows]


def spread(index: int, count: int) -> float:
    """An offset that keeps several series apart around one tick."""
    return 0.6 * ((index + 0.5) / count - 0.5)


def scale_axis(axes: "Axes", axis: str, scale: Scale, rows: list[Row], key: str, half_width: str) -> None:
    """The whole scale with its words, and some room for intervals that reach beyond it."""
    span = scale.high - scale.low
    low = min([scale.low, *(row[key] - (row[half_width] or 0) for row in rows)])
    high = max([scale.high, *(row[key] + (row[half_width] or 0) for row in rows)])
    limits = max(low, scale.low - span / 8) - span / 25, min(high, scale.high + span / 8) + span / 25
    values = sorted(scale.labels) if scale.continuous else list(range(scale.low, scale.high + 1))
    words = [in_language(scale.labels.get(value, ""), "en") for value in values]
    if axis == "x":
        axes.set_xticks(
            values,
            [
                f"{value}\n{textwrap.fill(word, 9, break_long_words=False)}"
                for value, word in zip(values, words, strict=True)
            ],
        )
        axes.set_xlim(limits)
    else:
        axes.set_yticks(
            values, [f"{textwrap.fill(word, 17)} {value}".strip() for value, word in zip(values, words, strict=True)]
        )
        axes.set_ylim(limits)


def legend(axes: "Axes", title: str) -> None:
    entries = len(axes.get_legend_handles_labels()[0])
    axes.figure.legend(title=title, loc="outside right upper", ncols=math.ceil(entries / 16))
