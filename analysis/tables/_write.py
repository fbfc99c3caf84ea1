"""CSV that is safe to open in a spreadsheet."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from analysis.stats import Results

_RESULT_COLUMNS = (
    *("stimulus", "source", "hrc", "is_reference", "n", "mos", "sd", "ci95", "dmos", "dmos_ci95"),
    *("acceptability", "acceptability_sd", "acceptability_ci95", "acceptable_percent", "simulated"),
)
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_CHUNK_CHARACTERS = 2**16


def csv_lines(columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> Iterator[str]:
    """The header and rows, in pieces of whole lines."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(columns)
    for row in rows:
        writer.writerow([_cell(row.get(column)) for column in columns])
        if buffer.tell() > _CHUNK_CHARACTERS:
            yield buffer.getvalue()
            buffer.seek(0)
            buffer.truncate()
    yield buffer.getvalue()


def results_csv(results: Results) -> Iterator[str]:
    return csv_lines(_RESULT_COLUMNS, (row | {"simulated": results["simulated"]} for row in results["stimuli"]))


def _cell(value: Any) -> Any:
    if isinstance(value, bool) or (isinstance(value, float) and value.is_integer()):
        return int(value)
    if isinstance(value, str) and value.startswith(_FORMULA_STARTS):
        return "'" + value
    return value
