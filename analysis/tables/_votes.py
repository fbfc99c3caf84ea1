"""Reading a long table of votes, such as the product's own votes.csv."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, cast

from analysis.stats import Comparisons, Ratings, Traces, Votes
from assessments.methods import METHODS, Outcome, Role
from assessments.scales import ACCEPTABILITY, SCALES, Scale, scale_named
from stimuli.documents import DocumentError

from ._table import Table, flag, name, number, read_table

_LAYOUTS = (("observer", "stimulus", "score"), ("observer", "a", "b", "score"))
_OPTIONAL = (
    *(
        "source",
        "hrc",
        "hrc_a",
        "hrc_b",
        "is_reference",
        "acceptability",
        "role",
        "excluded",
        "scale",
        "method",
        "simulated",
    ),
    *("trial", "voted_at", "time", "segment_start", "segment_end"),
)
_TOO_MANY_FOR_CHANCE = 20  # comparisons of which none prefers a
_LEAST_SAMPLES = 4  # per observer and stimulus, for a `time` column to be that of a programme


def read_votes(
    path: str | Path, *, scale: str | None = None, encoding: str | None = None, notes: list[str] | None = None
) -> Votes:
    """Read the test votes of a CSV file: ratings, comparisons or continuous ones. `notes` says how it was read."""
    notes = [] if notes is None else notes
    table = read_table(Path(path), _LAYOUTS, _OPTIONAL, encoding)
    roles = table.parse("role", _role if "role" in table.columns else lambda _: Role.TEST)
    table = _keep(table, [role == Role.TEST for role in roles], "are not test votes", notes)
    table = _keep(table, [not excluded for excluded in table.parse("excluded", flag)], "are marked excluded", notes)
    table = _keep(table, [score is not None for score in table.parse("score", number)], "have no score", notes)
    scores = cast(list[float], table.parse("score", number))
    stated = _scale(table, scale)
    if stated:
        _check_range(table, "score", scores, stated)
    simulated = sum(table.parse("simulated", flag))

    _check_not_doubled(table)

    votes: Votes
    if "stimulus" not in table.columns:
        votes, kind = _comparisons(table, scores, simulated, notes), "comparisons"
    else:
        votes, kind = _ratings(table, scores, stated, simulated), "ratings"
    panel = f"observers: {len(votes.observers)}, stimuli: {len(votes.stimuli)}"
    if isinstance(votes, Ratings) and "time" in table.columns:
        if "segment_start" in table.columns or _is_sampled(votes):
            votes, kind = _traces(table, votes), "continuous samples"
        else:
            notes.append("The time column is not used: there are too few rows for a continuous rating.")
    span = f" (from {min(scores):g} to {max(scores):g})" if scores else ""
    notes.insert(0, f"Read as {kind}. Votes: {len(scores)}{span}, {panel}.")
    return votes


def _check_not_doubled(table: Table) -> None:
    """Overlapping exports that were joined. Without a moment to go by, a second row is taken for a repeat."""
    if {"voted_at", "segment_start"} & table.columns.keys():
        identity = ("observer", "stimulus", "a", "b", "trial", "voted_at", "time")
        seen: dict[tuple[str, ...], int] = {}
        for row, key in enumerate(zip(*(table.parse(column, str) for column in identity), strict=True)):
            if (first := seen.setdefault(key, row)) != row:
                raise table.error(row, f"this is the same vote as on line {table.lines[first]}")


def _names(table: Table, column: str) -> list[str]:
    names = table.parse(column, str if column == "source" else name)
    _check_spelling(table, column, names)
    return names


def _ratings(table: Table, scores: list[float], scale: Scale | None, simulated: int) -> Ratings:
    acceptability = table.parse("acceptability", number)
    _check_range(table, "acceptability", acceptability, ACCEPTABILITY)
    stimuli = _names(table, "stimulus")
    facts: dict[str, Any] = {
        "source": _names(table, "source"),
        "hrc": table.parse("hrc", str),
        "is_reference": table.parse("is_reference", flag),
    }
    for column, values in facts.items():
        _check_constant(table, stimuli, column, values)
    methods = set(table.parse("method", str.lower)) & METHODS.keys()
    paired = any(METHODS[method].outcome == Outcome.DIFFERENCES for method in methods)
    return Ratings.from_columns(
        _names(table, "observer"),
        stimuli,
        scores,
        **facts,
        acceptability=acceptability,
        trial=table.parse("trial", name) if paired else None,
        scale_top=scale.high if scale else None,
        simulated=simulated,
    )


def _comparisons(table: Table, scores: list[float], simulated: int, notes: list[str]) -> Comparisons:
    a, b = _names(table, "a"), _names(table, "b")
    both = Table(table.name, {}, table.lines * 2)
    _check_spelling(both, "stimulus", a + b)
    for row, (first, second) in enumerate(zip(a, b, strict=True)):
        if first == second:
            raise table.error(row, f"{first!r} is compared with itself")
    if "scale" not in table.columns and min(scores, default=-1) >= 0:
        doubt = "no score is negative; write under 0 where a is preferred, 0 for a tie and over 0 where b is"
        if len(scores) >= _TOO_MANY_FOR_CHANCE:
            raise DocumentError(f"{table.name}: {doubt}")
        notes.append(f"Check the scale: {doubt}.")
    hrcs = {column: table.parse(column, str) for column in ("hrc_a", "hrc_b")}
    observers, sources = _names(table, "observer"), _names(table, "source")
    return Comparisons.from_columns(observers, sources, a, b, scores, **hrcs, simulated=simulated)


def _is_sampled(ratings: Ratings) -> bool:
    cells = set(zip(ratings.observer.tolist(), ratings.stimulus.tolist(), strict=True))
    return len(ratings.score) >= _LEAST_SAMPLES * len(cells) > 0


def _traces(table: Table, samples: Ratings) -> Traces:
    def seconds(cell: str) -> float:
        if (value := number(cell)) is None:
            raise ValueError("is empty")
        return value

    bounds = [table.parse(column, seconds) for column in ("segment_start", "segment_end") if column in table.columns]
    times = table.parse("time", seconds)
    try:
        return Traces.from_ratings(samples, times, *bounds)
    except ValueError as error:
        raise DocumentError(f"{table.name}: {error}") from None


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
        if not scale_named(chosen):
            raise ValueError(f"scale: {chosen!r} is not known; choose from {', '.join(SCALES)}")
        return scale_named(chosen)
    names = table.parse("scale", str.lower)
    for row, scale in enumerate(names):
        if scale != names[0]:
            raise table.error(row, f"the scale changes from {names[0]!r} to {scale!r}; analyse each apart")
    return scale_named(names[0]) if names else None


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
