"""The results as people read them, on a page or in a terminal."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from analysis.stats import Results


class _Column(NamedTuple):
    heading: str
    key: str
    half_width: str = ""
    places: int = 2


class DisplayedTable(NamedTuple):
    title: str
    note: str
    labels: int  # how many of the first columns are names
    headings: list[str]
    rows: list[list[str]]


_STIMULUS_COLUMNS = (
    _Column("Votes", "n", places=0),
    _Column("Reference − test", "difference", "difference_ci95"),
    _Column("MOS", "mos", "ci95"),
    _Column("Deviation", "sd"),
    _Column("DMOS", "dmos", "dmos_ci95"),
    _Column("Scale value", "score", "ci95"),
    _Column("JOD", "jod"),
    _Column("Acceptability", "acceptability", "acceptability_ci95"),
    _Column("Acceptable, %", "acceptable_percent", places=0),
)
_PAIR_COLUMNS = (
    _Column("Votes", "n", places=0),
    _Column("Comparison MOS", "mos", "ci95"),
    _Column("Deviation", "sd"),
    _Column("B preferred, %", "b_preferred_percent", places=0),
)
_INTERVAL = "± is half of the 95 % interval."


def displayed_tables(results: Results, order: Sequence[str] = ()) -> list[DisplayedTable]:
    """Stimuli stand in the given order. A column with nothing in it is left out."""
    place = {name: index for index, name in enumerate(order)}
    stimuli = sorted(results["stimuli"], key=lambda row: place.get(row["stimulus"], 0))
    named = all(row["hrc"] for row in stimuli)
    title, note = "Scores", _INTERVAL
    if "curve" in results:
        title, note = "Segment means", f"A vote is one observer's mean over one segment. {_INTERVAL}"
    if "pairs" in results and results["model"] != "mos":
        title, note = f"Pair scaling ({results['model']})", f"Each source's scale is centred on 0. {_INTERVAL}"
    names = {"Source": "source", "HRC": "hrc"} if named else {"Stimulus": "stimulus"}
    if "pairs" not in results:
        return [_table(title, note, stimuli, names, _STIMULUS_COLUMNS)]

    effect = results["order_effect"]
    pair_note = "Positive means that B is better, whichever of the two was shown first or on the left."
    if effect["mean"] is not None:
        gain = _cell(effect, _Column("", "mean", "ci95"))
        pair_note += f" Order effect: being shown second or on the right adds {gain} to a vote."
    sides = {"Source": "source", "A": "hrc_a" if named else "a", "B": "hrc_b" if named else "b"}
    pairs = sorted(results["pairs"], key=lambda row: sorted(place.get(row[side], 0) for side in "ab"))
    return [
        _table(title, note, stimuli, {"Source": "source"} | names, _STIMULUS_COLUMNS),
        _table("Pairs", pair_note, pairs, sides, _PAIR_COLUMNS),
    ]


def _table(
    title: str, note: str, rows: list[dict[str, Any]], names: dict[str, str], columns: Sequence[_Column]
) -> DisplayedTable:
    filled = [column for column in columns if any(row.get(column.key) is not None for row in rows)]
    cells = [[row[key] or "" for key in names.values()] + [_cell(row, column) for column in filled] for row in rows]
    return DisplayedTable(title, note, len(names), [*names, *(column.heading for column in filled)], cells)


def _cell(row: dict[str, Any], column: _Column) -> str:
    value, half_width = row[column.key], row.get(column.half_width)
    if value is None:
        return "–"
    return f"{value:z.{column.places}f}" + ("" if half_width is None else f" ± {half_width:.2f}")
