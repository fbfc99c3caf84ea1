"""Starting a session and finding it again."""

import secrets
from typing import Any

from django.db import transaction
from django.utils import timezone

from screening import flow

from .frozen import frozen
from .models import Experiment, Session, Trial
from .tokens import hash_token


def find_session(slug: str, token: str) -> Session | None:
    sessions = Session.objects.select_related("experiment").defer("consent", "device", "experiment__data")
    return sessions.filter(experiment__slug=slug, token_hash=hash_token(token)).first()


@transaction.atomic
def start_session(
    experiment: Experiment,
    token: str,
    *,
    person: str = "",
    consent: str = "",
    language: str = "en",
    device: dict[str, Any] | None = None,
    simulated_seed: int | None = None,
) -> Session:
    """The same token gives the same session, so a request may be repeated."""
    counters = _lock_counters(experiment)
    if session := find_session(experiment.slug, token):
        return session
    counters.sessions_started += 1
    counters.save(update_fields=["sessions_started"])
    simulated, protocol = simulated_seed is not None, frozen(experiment).protocol
    session = Session.objects.create(
        experiment=experiment,
        observer=f"{'simulated-' if simulated else 'o'}{counters.sessions_started:04}",
        token_hash=hash_token(token),
        seed=secrets.randbits(48) if simulated_seed is None else simulated_seed,
        simulated=simulated,
        consent=consent,
        language=language,
        device=device or {},
        screening=flow.begin(protocol, person and hash_token(person), simulated_seed) if protocol else None,
        standing=Session.Standing.SCREENING if protocol else Session.Standing.ADMITTED,
    )
    if not protocol:
        deal_trials(session)
    return session


@transaction.atomic
def deal_trials(session: Session) -> None:
    """Store the whole playlist. It comes after screening, so that only those who count take a turn in the balance."""
    design, counters = frozen(session.experiment), _lock_counters(session.experiment)
    playlist = design.plan.playlist(counters.turns_taken, session.seed)
    session.number, session.length, session.due_since = counters.turns_taken, len(playlist), timezone.now()
    session.save(update_fields=["number", "length", "due_since"])
    counters.turns_taken += not session.excluded
    counters.save(update_fields=["turns_taken"])
    Trial.objects.bulk_create(
        Trial(
            session=session, position=position, key=secrets.token_hex(12), role=plan.role, plan=design.stored_plan(plan)
        )
        for position, plan in enumerate(playlist)
    )


def due_trials(session: Session) -> list[Trial]:
    """The trial that is due and the one after it, whose clips load during the vote."""
    return list(session.trials.filter(position__range=(session.position, session.position + 1)))


def _lock_counters(experiment: Experiment) -> Experiment:
    locked = Experiment.objects.select_for_update(no_key=True)
    return locked.only("sessions_started", "turns_taken").get(pk=experiment.pk)
