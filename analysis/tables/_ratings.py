"""Reading a long table of votes, such as the product's own votes.csv."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, cast

from analysis.stats import Ratings
from assessments.methods import Role
from assessments.scales import ACCEPTABILITY, SCALES, Scale

from ._table import Table, flag, name, number, read_table

_REQUIRED = ("observer", "stimulus", "score")
_OPTIONAL = ("source", "hrc", "is_reference", "acceptability", "role", "scale", "simulated")


def read_ratings(
    path: str | Path, *, scale: str | None = None, encoding: str | None = None, notes: list[str] | None = None
) -> Ratings:
    """Read the test votes of a CSV file. What was left out is said in `notes`."""
    notes = [] if notes is None else notes
    table = read_table(Path(path), _REQUIRED, _OPTIONAL, encoding)
    roles = table.parse("role", _role if "role" in table.columns else lambda _: Role.TEST)
    table = _keep(table, [role == Role.TEST for role in roles], "are not test votes", notes)
    table = _keep(table, [score is not None for score in table.parse("score", number)], "have no score", notes)

    scores = cast(list[float], table.parse("score", number))
    acceptability = table.parse("acceptability", number)
    _check_range(table, "acceptability", acceptability, ACCEPTABILITY)
    stated = _scale(table, scale)
    if stated:
        _check_range(table, "score", scores, stated)
    stimuli = table.parse("stimulus", name)
    facts: dict[str, list[Any]] = {
        "source": table.parse("source", str),
        "hrc": table.parse("hrc", str),
        "is_reference": table.parse("is_reference", flag),
    }
    for column, values in facts.items():
        _check_constant(table, stimuli, column, values)
    observers = table.parse("observer", name)
    for column, names in (("observer", observers), ("stimulus", stimuli), ("source", facts["source"])):
        _check_spelling(table, column, names)
    return Ratings.from_columns(
        observers,
        stimuli,
        scores,
        source=facts["source"],
        hrc=facts["hrc"],
        is_reference=facts["is_reference"],
        acceptability=acceptability,
        scale_top=stated.high if stated else None,
        simulated=sum(table.parse("simulated", flag)),
    )


def _role(cell: str) -> Role:
    if cell.lower() not in set(Role):
        raise ValueError(f"{cell[:40]!r} is none of {', '.join(Role)}")
    return Role(cell.lower())


def _keep(table: Table, keep: list[bool], why: str, notes: list[str]) -> Table:
    if not all(keep):
        first = table.lines[keep.index(False)]
        notes.append(f"Left out {keep.count(False)} rows that {why}, the first on line {first}.")
    return table.where(keep)


def _scale(table: Table, chosen: str | None) -> Scale | None:
    if chosen:
        if chosen not in SCALES:
            raise ValueError(f"scale: {chosen!r} is not known; choose from {', '.join(SCALES)}")
        return SCALES[chosen]
    names = table.parse("scale", str.lower)
    for row, scale in enumerate(names):
        if scale != names[0]:
            raise table.error(row, f"the scale changes from {names[0]!r} to {scale!r}; analyse each apart")
    return SCALES.get(names[0]) if names else None


def _check_range(table: Table, column: str, values: Sequence[float | None], scale: Scale) -> None:
    for row, value in enumerate(values):
        if value is not None and not scale.low <= value <= scale.high:
            raise table.error(row, f"{column} {value:g} is off the scale of {scale.low} to {scale.high}")


def _check_constant(table: Table, stimuli: list[str], column: str, values: list[Any]) -> None:
    """Two stimuli under one name would be averaged into a number that means nothing."""
    seen: dict[str, Any] = {}
    for row, (stimulus, value) in enumerate(zip(stimuli, values, strict=True)):
        if seen.setdefault(stimulus, value) != value:
            raise table.error(
                row, f"the stimulus {stimulus!r} has {column} {value!r} here and {seen[stimulus]!r} above"
            )


def _check_spelling(table: Table, column: str, names: list[str]) -> None:
    seen: dict[str, str] = {}
    for spelling in dict.fromkeys(names):
        if (other := seen.setdefault(" ".join(spelling.casefold().split()), spelling)) != spelling:
            raise table.error(
                names.index(spelling),
                f"{column} {spelling!r} differs from {other!r} only in case or spacing; "
                "spell them alike, or give them different names",
            )
