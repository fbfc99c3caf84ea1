"""Taking a vote: on the scale, in turn, not before the clip could have ended, and exactly once."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from django.db import transaction
from django.utils import timezone

from .models import Experiment, Session, Trial, Vote
from .scales import ACCEPTABILITY, SCALES, Scale


class VoteRefused(Exception):
    def __init__(self, code: str, message: str, *, retry_after: float | None = None) -> None:
        super().__init__(message)
        self.code = code
        self.retry_after = retry_after


def scale_of(question: Mapping[str, Any]) -> Scale:
    return ACCEPTABILITY if question["scale"] == ACCEPTABILITY.name else SCALES[question["scale"]]


def cast_vote(session: Session, key: str, answers: Mapping[str, object], playback: dict[str, Any]) -> None:
    """Commit the answers and move the session on. The same answers sent again are acknowledged again."""
    trial = session.trials.filter(key=key).first()
    if trial is None or trial.position > session.position:
        raise VoteRefused("out_of_turn", "This trial is not the one that is due.")
    values = _checked(trial, answers)
    if trial.position == session.position:
        if session.experiment.state == Experiment.State.CLOSED:
            raise VoteRefused("closed", "The experiment has been closed.")
        now = timezone.now()
        _check_timing(session, trial, now)
        if store_vote(session, trial, values, playback, now):
            return
    if dict(trial.votes.values_list("question", "value")) != values:
        raise VoteRefused("already_answered", "This trial already has another answer, which stands.")


def store_vote(
    session: Session, trial: Trial, values: Mapping[str, int], playback: dict[str, Any], now: datetime
) -> bool:
    """False if another request has just answered this trial. Either way `session` is brought up to date."""
    position = trial.position + 1
    finished_at = now if position == session.length else None
    with transaction.atomic():
        # Of two requests at once, only one can make this change.
        won = Session.objects.filter(pk=session.pk, position=trial.position).update(
            position=position, due_since=now, finished_at=finished_at
        )
        if won:
            Vote.objects.bulk_create(
                Vote(
                    trial=trial, question=q["name"], stimulus_id=q["stimulus"], value=values[q["name"]], created_at=now
                )
                for q in trial.plan["questions"]
            )
            Trial.objects.filter(pk=trial.pk).update(playback=playback)
    if won:
        session.position, session.due_since, session.finished_at = position, now, finished_at
    else:
        session.refresh_from_db(fields=["position", "due_since", "finished_at"])
    return bool(won)


def _checked(trial: Trial, answers: Mapping[str, Any]) -> dict[str, int]:
    scales = {question["name"]: scale_of(question) for question in trial.plan["questions"]}
    if answers.keys() != scales.keys():
        raise VoteRefused("invalid", f"This trial takes exactly these answers: {', '.join(scales)}.")
    for name, scale in scales.items():
        if not scale.accepts(answers[name]):
            raise VoteRefused("invalid", f"{name} must be a whole number from {scale.low} to {scale.high}.")
    return dict(answers)


def _check_timing(session: Session, trial: Trial, now: datetime) -> None:
    if trial.fetched_at is None:
        raise VoteRefused("not_shown", "The clip has not been fetched, so it cannot have been seen.")
    clips = trial.plan["clips"]
    seconds = sum(clips[item["clip"]]["duration"] for item in trial.plan["timeline"] if "clip" in item)
    left = seconds - (now - max(session.due_since, trial.fetched_at)).total_seconds()
    if left > 0:
        raise VoteRefused("too_early", "The clip cannot have ended yet.", retry_after=left)
