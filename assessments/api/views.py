from typing import Any, TypeVar

from django.db.models import F
from django.http import Http404, HttpRequest, HttpResponseBase, JsonResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.views.decorators.http import require_POST, require_safe
from pydantic import BaseModel, ValidationError

from assessments.models import Experiment
from assessments.sessions import due_trials, find_session, start_session
from assessments.voting import VoteRefused, cast_vote
from stimuli.serving import clip_response

from .cookie import read_token
from .messages import Ballot, Consent, Problem
from .steps import first_step, next_step, texts_of

M = TypeVar("M", bound=BaseModel)


@require_POST
def resume(request: HttpRequest, slug: str) -> JsonResponse:
    """The page has loaded: say where this browser stands."""
    if not read_token(request):
        return _reply(step={"kind": "end", "text": "no_cookies"})
    session = find_session(slug, read_token(request))
    if session is None:
        return _reply(step=first_step(get_object_or_404(Experiment, slug=slug)))
    session.trials.filter(position=session.position).update(reloads=F("reloads") + 1)
    return _reply(step=next_step(session))


@require_POST
def consent(request: HttpRequest, slug: str) -> JsonResponse:
    message, token = _read(request, Consent), read_token(request)
    if message is None or not token:
        return _malformed()
    session = find_session(slug, token)
    if session is None:
        experiment = get_object_or_404(Experiment, slug=slug)
        if experiment.state != Experiment.State.OPEN:
            return _reply(step=first_step(experiment))
        agreed = texts_of(experiment.definition)["consent"]
        session = start_session(experiment, token, consent=agreed, device=message.device.model_dump())
    return _reply(step=next_step(session))


@require_POST
def vote(request: HttpRequest, slug: str) -> JsonResponse:
    session, ballot = find_session(slug, read_token(request)), _read(request, Ballot)
    if session is None:
        return _reply(403, error="no_session", detail="This browser has no session in this experiment.")
    if ballot is None:
        return _malformed()
    try:
        cast_vote(session, ballot.trial, ballot.answers, ballot.playback.model_dump(exclude_none=True))
    except VoteRefused as refusal:
        return _reply(
            400 if refusal.code == "invalid" else 409,
            error=refusal.code,
            detail=str(refusal),
            retry_after=refusal.retry_after,
            step=next_step(session),
        )
    return _reply(step=next_step(session))


@require_POST
def problem(request: HttpRequest, slug: str) -> JsonResponse:
    """A clip did not play; the experimenter should know."""
    session, message = find_session(slug, read_token(request)), _read(request, Problem)
    if session is None or message is None:
        return _malformed()
    session.trials.filter(key=message.trial, position=session.position).update(problem=message.message)
    return _reply(step=next_step(session))


@require_safe
def clip(request: HttpRequest, slug: str, key: str, index: int) -> HttpResponseBase:
    session = find_session(slug, read_token(request))
    if session is None or session.experiment.state == Experiment.State.CLOSED:
        raise Http404
    trial = next((trial for trial in due_trials(session) if trial.key == key), None)
    if trial is None or index >= len(trial.plan["clips"]):
        raise Http404
    response = clip_response(request, trial.plan["clips"][index]["file"])
    if trial.fetched_at is None and request.method == "GET" and response.status_code < 300:
        session.trials.filter(pk=trial.pk, fetched_at=None).update(fetched_at=timezone.now())
    return response


def _read(request: HttpRequest, message: type[M]) -> M | None:
    try:
        return message.model_validate_json(request.body)
    except ValidationError:
        return None


def _malformed() -> JsonResponse:
    return _reply(400, error="invalid", detail="The request is malformed.")


def _reply(status: int = 200, **body: Any) -> JsonResponse:
    return JsonResponse(body, status=status, headers={"Cache-Control": "no-store"})
