"""The tables that analysts download. Each gives its columns and a stream of rows."""

from collections import Counter
from collections.abc import Callable, Iterator
from datetime import datetime
from typing import Any

from django.db.models import F

from assessments.api.messages import Device
from assessments.models import Experiment, Session, Trial
from screening import results as screening

from .results import results_of
from .vote_tables import VOTE_TABLES, Row

Export = tuple[tuple[str, ...], Iterator[Row]]

_DELIVERED = (
    "frames",
    "width",
    "height",
    "fps",
    "duration",
    "delivery",
    "delivery_psnr_y",
    "bytes",
    "sha256",
    "ffmpeg",
)
_MEASURED = ("bitrate", "packets", "packets_lost", "seed", "frames_missing", "mse_y", "psnr_y", *_DELIVERED)
_DETAILS = ("decoder", "concealment", "packets_protected", "lost_packet_numbers", "source_conversions")
_HRC_COLUMNS = ("codec", "crf", "profile", "gop", "b_frames", "slices")
_LOSS_COLUMNS = ("model", "percent", "deviation", "spread", "interval", "exact")


def _votes(experiment: Experiment) -> Export:
    """A row per rated stimulus, per comparison, or per sample of a continuous vote."""
    table = VOTE_TABLES[experiment.definition.test_method.outcome]
    return table.columns, table.rows(experiment)


def _observers(experiment: Experiment) -> Export:
    """A row per session, with its vision screening and its answers to the questionnaires."""
    items = [item for stage in experiment.definition.questionnaires.items.values() for item in stage]
    columns = (
        *("observer", "status", *screening.COLUMNS[:3], "simulated", "excluded"),
        *("rejected", "reason", "bias", "inconsistency", "trials", "trials_answered", "trials_missed"),
        *("started_at", "finished_at", "seed", "language", *Device.model_fields),
        *(screening.COLUMNS[3:] if experiment.definition.screening else ()),
        *(f"q_{item.name}" for item in items),
    )
    analysed = {row["observer"]: row for row in results_of(experiment)["observers"]}
    passed = Trial.objects.filter(session__experiment=experiment, position__lt=F("session__position"))
    missed = Counter(passed.filter(votes=None, samples_taken=0).values_list("session", flat=True))

    def row(session: Session) -> Row:
        answers = {name: answer for stage in session.answers.values() for name, answer in stage.items()}
        return {
            "observer": session.observer,
            "status": session.status,
            "simulated": session.simulated,
            "excluded": session.excluded or None,
            **(screening.summary(session.screening) if session.screening else {}),
            "trials": session.length,
            "trials_answered": session.position - missed[session.pk],
            "trials_missed": missed[session.pk],
            "started_at": _moment(session.started_at),
            "finished_at": _moment(session.finished_at),
            "seed": session.seed,
            "language": session.language,
            **analysed.get(session.observer, {}),
            **session.device,
            **{f"q_{name}": answer for name, answer in answers.items()},
        }

    sessions = experiment.sessions.defer("consent").select_related("screening").prefetch_related("screening__results")
    return columns, map(row, sessions.iterator(chunk_size=500))


def _stimuli(experiment: Experiment) -> Export:
    """A row per clip: its HRC and its record."""
    columns = (
        *("stimulus", "source", "hrc", "is_reference", "training", "state", "error", "target_bitrate"),
        *_HRC_COLUMNS,
        *(f"loss_{column}" for column in _LOSS_COLUMNS),
        *_MEASURED,
        *_DETAILS,
    )

    def rows() -> Iterator[Row]:
        for stimulus in experiment.stimuli.select_related("pvs__job").iterator():
            hrc = stimulus.pvs.record.get("hrc") or stimulus.pvs.hrc or {}
            yield {
                **_prepared(stimulus.pvs),
                "stimulus": stimulus.name,
                "source": stimulus.source,
                "hrc": stimulus.hrc,
                "is_reference": stimulus.is_reference,
                "training": stimulus.training,
                "target_bitrate": hrc.get("bitrate"),
                **{column: hrc.get(column) for column in _HRC_COLUMNS},
                **{f"loss_{column}": hrc.get("loss", {}).get(column) for column in _LOSS_COLUMNS},
            }

    return columns, rows()


def _composites(experiment: Experiment) -> Export:
    """A row per stacked pair or programme."""
    shown = experiment.presentations.select_related("composite__job")
    rows = (_prepared(row.composite) | {"composite": row.name} for row in shown.iterator())
    return ("composite", "state", "error", *_DELIVERED), rows


def _prepared(clip: Any) -> Row:
    return {**clip.record, "state": clip.job.state, "error": clip.job.error or None}


def _moment(moment: datetime | None) -> str | None:
    return moment.isoformat(timespec="milliseconds") if moment else None


EXPORTS: dict[str, Callable[[Experiment], Export]] = {
    "votes": _votes,
    "observers": _observers,
    "stimuli": _stimuli,
    "composites": _composites,
}
RESULT_EXPORTS = {"results": "stimuli", "pairs": "pairs", "curve": "curve"}
"""These come from the analysis: each name with its table of the results."""
