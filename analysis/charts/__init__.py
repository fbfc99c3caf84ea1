"""Every chart, drawn from the result tables. Needs no Django."""

import io
import threading
import warnings
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from analysis.stats import Results
from assessments.scales import Scale

from . import _curve, _pairs, _scores
from ._parts import Study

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


class Chart(NamedTuple):
    title: str
    draw: Callable[[Any, Study], None]
    table: str  # it applies where this table of the results has values under `key`
    key: str
    wide: bool = False


_CHARTS = {
    "curve": Chart("Quality over time", _curve.draw, "curve", "mos", wide=True),
    "difference": Chart("Reference minus test", _scores.difference, "stimuli", "difference"),
    "scaling": Chart("Pair scaling", _scores.scaling, "stimuli", "score"),
    "pairs": Chart("Comparison MOS", _pairs.draw, "pairs", "mos"),
    "mos": Chart("MOS", _scores.mos, "stimuli", "mos"),
    "2d-mos": Chart("2D-MOS", _scores.two_dimensional, "stimuli", "acceptability"),
}


def charts_for(results: Results) -> dict[str, Chart]:
    tables: Any = results
    return {
        name: chart
        for name, chart in _CHARTS.items()
        if any(row.get(chart.key) is not None for row in tables.get(chart.table, ()))
    }


def render(chart: Chart, results: Results, scale: Scale, hrcs: Sequence[str], file_format: str = "svg") -> bytes:
    """Draw it with the HRCs in the given order."""
    # Matplotlib would add half a second to every start.
    import matplotlib as mpl
    from matplotlib.figure import Figure

    with _STYLE_LOCK, mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=(14 if chart.wide else 7, 4.6), layout="constrained")
        axes = figure.subplots()
        chart.draw(axes, Study(results, scale, list(hrcs)))
        if results["simulated"]:
            axes.set_title("Simulated votes", loc="right", color="#b45309", fontsize=10, fontweight="bold")
        out = io.BytesIO()
        figure.savefig(out, format=file_format, dpi=150)
    return out.getvalue()
