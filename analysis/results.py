"""An experiment's stored votes, analysed."""

from typing import Any

from assessments.methods import Role
from assessments.models import Experiment

from .stats import Results, analyze
from .vote_tables import VOTE_TABLES


def results_of(
    experiment: Experiment, *, model: str | None = None, reject: str | None = None, ci: str = "t"
) -> Results:
    """From the rows of votes.csv, so that it agrees with an analysis of that file."""
    definition = experiment.definition
    table = VOTE_TABLES[definition.test_method.outcome]
    columns: dict[str, list[Any]] = {column: [] for column in table.columns}
    for row in table.rows(experiment):
        if row["role"] == Role.TEST and row["score"] is not None and not row["excluded"]:
            for column, values in columns.items():
                values.append(row.get(column))
    results = analyze(table.votes(columns, definition.rating_scale), model=model, reject=reject, ci=ci)
    unfinished = set(experiment.sessions.filter(finished_at=None).values_list("observer", flat=True))
    if count := sum(row["observer"] in unfinished for row in results["observers"]):
        results["warnings"].append(f"Unfinished sessions whose votes so far are included: {count}.")
    if count := experiment.sessions.exclude(excluded="").filter(position__gt=0).count():
        results["warnings"].append(f"Sessions left out because they failed vision screening: {count}.")
    return results
