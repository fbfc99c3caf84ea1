"""Delimited text as people save it, to named columns whose faults can be traced to a line."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Self, TypeVar

from stimuli.documents import DocumentError, read_text

T = TypeVar("T")

_MAX_BYTES = 2**30
_DELIMITERS = ",;\t|"
_HEADER_WITHIN = 50  # rows
_MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-"}
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d{1,2})?")
_MAX_NUMBER = 1e9
_FLAGS = dict.fromkeys(("1", "1.0", "1,0", "1.00", "true", "yes", "y", "t"), True) | dict.fromkeys(
    ("", "0", "0.0", "0,0", "0.00", "false", "no", "n", "f"), False
)


@dataclass(frozen=True)
class Table:
    name: str
    columns: dict[str, list[str]]
    lines: list[int]

    def error(self, row: int, message: str) -> DocumentError:
        return DocumentError(f"{self.name}, line {self.lines[row]}: {message}")

    def parse(self, column: str, parser: Callable[[str], T]) -> list[T]:
        """Apply `parser` to each trimmed cell. An absent column reads as empty cells."""
        cells = self.columns.get(column) or [""] * len(self.lines)
        parsed = {}
        for cell in dict.fromkeys(cells):
            try:
                parsed[cell] = parser(_trim(cell))
            except ValueError as error:
                raise self.error(cells.index(cell), f"{column} {error}") from None
        return [parsed[cell] for cell in cells]

    def where(self, keep: list[bool]) -> Self:
        if all(keep):
            return self
        rows = [row for row, kept in enumerate(keep) if kept]
        columns = {name: [cells[row] for row in rows] for name, cells in self.columns.items()}
        return type(self)(self.name, columns, [self.lines[row] for row in rows])


def number(cell: str) -> float | None:
    text = cell.lower().replace("−", "-")
    if text in _MISSING:
        return None
    if not _NUMBER.fullmatch(text):
        raise ValueError(f"{cell[:40]!r} is not a number")
    value = float(text.replace(",", "."))
    if abs(value) > _MAX_NUMBER:
        raise ValueError(f"{cell[:40]!r} is beyond the limit of ±{_MAX_NUMBER:g}")
    return value


def flag(cell: str) -> bool:
    if cell.lower() not in _FLAGS:
        raise ValueError(f"{cell[:40]!r} is neither 0 nor 1")
    return _FLAGS[cell.lower()]


def name(cell: str) -> str:
    if not cell:
        raise ValueError("is empty")
    if any(unicodedata.category(character) == "Cc" for character in cell):
        raise ValueError(f"{cell[:40]!r} holds a control character, such as a tab or a line break")
    return cell


def read_table(
    path: Path, layouts: Sequence[Collection[str]], optional: Collection[str], encoding: str | None
) -> Table:
    return parse_table(read_text(path, max_bytes=_MAX_BYTES, encoding=encoding), str(path), layouts, optional)


def parse_table(text: str, where: str, layouts: Sequence[Collection[str]], optional: Collection[str] = ()) -> Table:
    """Find the header of one of the layouts, whatever the delimiter and whatever stands above it."""
    delimiter, skipped, header, required = _find_header(text[: 2**18], layouts, where)
    wanted = [column for column in (*required, *optional) if column in header]
    for column in wanted:
        if header.count(column) > 1:
            raise DocumentError(f"{where}: two columns are named {column!r}")
    width = max(index for index, column in enumerate(header) if column) + 1
    needed = max(header.index(column) for column in required) + 1
    first = header.index(wanted[0])

    table = Table(where, {column: [] for column in wanted}, [])
    targets = [(header.index(column), table.columns[column].append) for column in wanted]
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=False)
    try:
        for row in islice(reader, skipped + 1, None):
            if len(row) != width or not row[first].strip():
                if not _trim("".join(row)) or (len(row) < needed and row[0].startswith("#")):
                    continue
                if len(row) < needed or "".join(row[width:]).strip():
                    raise DocumentError(f"{where}, line {reader.line_num}: {len(row)} cells under a header of {width}")
                row += [""] * (width - len(row))
            if row[first].strip().lower() == wanted[0] and list(map(_key, row))[:width] == header[:width]:
                continue  # the header again, where files were joined
            table.lines.append(reader.line_num)
            for index, append in targets:
                append(row[index])
    except csv.Error as error:
        raise DocumentError(f"{where}, line {reader.line_num}: {error}; is a quote left open?") from None
    return table


def _find_header(
    head: str, layouts: Sequence[Collection[str]], where: str
) -> tuple[str, int, list[str], Collection[str]]:
    missing = list(layouts[0])
    for delimiter in _DELIMITERS:
        rows = csv.reader(io.StringIO(head), delimiter=delimiter, skipinitialspace=True)
        try:
            for index, row in enumerate(islice(rows, _HEADER_WITHIN)):
                header = [_key(cell) for cell in row]
                for layout in layouts:
                    missing = min(missing, [column for column in layout if column not in header], key=len)
                    if not missing:
                        return delimiter, index, header, layout
        except csv.Error:
            continue
    wanted = " or ".join(",".join(layout) for layout in layouts)
    raise DocumentError(f"{where}: no header with the columns {wanted} (not found: {', '.join(missing)})")


def _trim(cell: str) -> str:
    return unicodedata.normalize("NFC", cell).replace("\ufeff", "").replace("\u200b", "").strip()


def _key(cell: str) -> str:
    return re.sub(r"[\s_-]+", "_", _trim(cell).lower())
