"""The tables that analysts download. Each is its columns and a stream of rows."""

from collections.abc import Callable, Iterator
from datetime import datetime
from itertools import groupby
from typing import Any, NamedTuple

from assessments.api.messages import Device, Playback
from assessments.models import Experiment, Vote

from .results import results_of

Row = dict[str, Any]

_RECORD_COLUMNS = (
    *("frames", "width", "height", "fps", "duration", "bitrate", "packets", "packets_lost", "seed"),
    *("frames_missing", "mse_y", "psnr_y", "delivery", "delivery_psnr_y", "sha256", "ffmpeg", "decoder"),
)
_HRC_COLUMNS = ("codec", "crf", "profile", "gop", "b_frames", "slices")
_LOSS_COLUMNS = ("model", "percent", "deviation", "spread", "interval", "exact")


class Export(NamedTuple):
    columns: tuple[str, ...]
    rows: Callable[[Experiment], Iterator[Row]]


def _votes(experiment: Experiment) -> Iterator[Row]:
    stimuli = {stimulus.pk: stimulus for stimulus in experiment.stimuli.all()}
    votes = (
        Vote.objects.filter(trial__session__experiment=experiment)
        .order_by("trial__session", "trial__position", "pk")
        .values(
            *("trial", "stimulus", "question", "value", "created_at"),
            *("trial__role", "trial__position", "trial__playback", "trial__reloads"),
            *("trial__session__observer", "trial__session__simulated"),
        )
    )
    for _, group in groupby(votes.iterator(), key=lambda vote: (vote["trial"], vote["stimulus"])):
        answers = {vote["question"]: vote for vote in group}
        vote, stimulus = answers["score"], stimuli[answers["score"]["stimulus"]]
        yield {
            "observer": vote["trial__session__observer"],
            "stimulus": stimulus.name,
            "source": stimulus.source,
            "hrc": stimulus.hrc,
            "is_reference": stimulus.is_reference,
            "score": vote["value"],
            "acceptability": answers["acceptability"]["value"] if "acceptability" in answers else None,
            "role": vote["trial__role"],
            "scale": experiment.definition.scale,
            "simulated": vote["trial__session__simulated"],
            "trial": vote["trial__position"] + 1,
            "voted_at": _moment(vote["created_at"]),
            "reloads": vote["trial__reloads"],
            **vote["trial__playback"],
        }


def _observers(experiment: Experiment) -> Iterator[Row]:
    analysed = {row["observer"]: row for row in results_of(experiment)["observers"]}
    for session in experiment.sessions.defer("consent").iterator():
        yield {
            "observer": session.observer,
            "status": session.status,
            "simulated": session.simulated,
            "trials": session.length,
            "trials_answered": session.position,
            "started_at": _moment(session.started_at),
            "finished_at": _moment(session.finished_at),
            "seed": session.seed,
            **analysed.get(session.observer, {}),
            **session.device,
        }


def _stimuli(experiment: Experiment) -> Iterator[Row]:
    for stimulus in experiment.stimuli.select_related("pvs__job").iterator():
        pvs = stimulus.pvs
        hrc = pvs.record.get("hrc") or pvs.hrc or {}
        yield {
            **{column: pvs.record.get(column) for column in _RECORD_COLUMNS},
            "stimulus": stimulus.name,
            "source": stimulus.source,
            "hrc": stimulus.hrc,
            "is_reference": stimulus.is_reference,
            "training": stimulus.training,
            "state": pvs.job.state,
            "error": pvs.job.error or None,
            "target_bitrate": hrc.get("bitrate"),
            **{column: hrc.get(column) for column in _HRC_COLUMNS},
            **{f"loss_{column}": hrc.get("loss", {}).get(column) for column in _LOSS_COLUMNS},
        }


def _moment(moment: datetime | None) -> str | None:
    return moment.isoformat(timespec="milliseconds") if moment else None


EXPORTS = {
    "votes": Export(
        (
            *("observer", "stimulus", "source", "hrc", "is_reference", "score", "acceptability", "role"),
            *("scale", "simulated", "trial", "voted_at", "reloads", *Playback.model_fields),
        ),
        _votes,
    ),
    "observers": Export(
        (
            *("observer", "status", "acuity", "plates_missed", "contrast_sensitivity", "simulated"),
            *("rejected", "reason", "bias", "inconsistency", "trials", "trials_answered"),
            *("started_at", "finished_at", "seed", *Device.model_fields),
        ),
        _observers,
    ),
    "stimuli": Export(
        (
            *("stimulus", "source", "hrc", "is_reference", "training", "state", "error", "target_bitrate"),
            *_HRC_COLUMNS,
            *(f"loss_{column}" for column in _LOSS_COLUMNS),
            *_RECORD_COLUMNS,
        ),
        _stimuli,
    ),
}
