"""What the player is told to do next. Nothing here names a source, an HRC or a file."""

from typing import Any

from assessments.definition import Definition
from assessments.frozen import frozen
from assessments.methods import Role
from assessments.models import Experiment, Session, Trial
from assessments.scales import Scale
from assessments.sessions import due_trials
from assessments.texts import TEXTS
from assessments.voting import scale_of

State = Experiment.State
Step = dict[str, Any]


def texts_of(definition: Definition) -> dict[str, str]:
    return TEXTS | definition.texts


def first_step(experiment: Experiment) -> Step:
    if experiment.state == State.OPEN:
        return {"kind": "consent", "minutes": frozen(experiment).minutes}
    return {"kind": "end", "text": "closed" if experiment.state == State.CLOSED else "not_open"}


def next_step(session: Session) -> Step:
    if session.finished_at:
        return {"kind": "end", "text": "thanks"}
    if session.experiment.state == State.CLOSED:
        return {"kind": "end", "text": "closed"}
    definition = frozen(session.experiment).definition
    trial, *following = due_trials(session)
    training = session.trials.filter(role=Role.TRAINING).count()
    if trial.role == Role.TRAINING:
        progress = {"text": "progress_training", "number": trial.position + 1, "total": training}
    else:  # stabilising trials look like any other
        number, total = trial.position + 1 - training, session.length - training
        progress = {"text": "progress_test", "number": number, "total": total}
    return {
        "kind": "trial",
        "trial": trial.key,
        "intro": _intro(trial, training, definition),
        "progress": progress,
        "display": definition.display,
        "clips": _clips(trial),
        "timeline": trial.plan["timeline"],
        "questions": [
            {"name": question["name"], "prompt": question["prompt"], "scale": _scale(scale_of(question))}
            for question in trial.plan["questions"]
        ],
        "upcoming": [clip["url"] for later in following for clip in _clips(later)],
    }


def _intro(trial: Trial, training: int, definition: Definition) -> dict[str, Any] | None:
    if trial.position == 0:
        texts = ["instructions"]
        texts += ["instructions_acceptability"] * definition.acceptability
        texts += ["instructions_viewing"]
        texts += ["instructions_training"] * bool(training)
        return {"title": "instructions_title", "texts": texts, "button": "start"}
    if trial.position == training:
        return {"title": "test_title", "texts": ["test"], "button": "continue"}
    return None


def _clips(trial: Trial) -> list[dict[str, Any]]:
    return [
        {"url": f"clips/{trial.key}/{index}", "width": clip["width"], "height": clip["height"]}
        for index, clip in enumerate(trial.plan["clips"])
    ]


def _scale(scale: Scale) -> dict[str, Any]:
    return {
        "low": scale.low,
        "high": scale.high,
        "labels": dict(scale.labels),
        "continuous": scale.continuous,
        "numbered": scale.numbered,
    }
