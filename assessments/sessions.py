"""Starting a session and finding it again."""

import secrets
from typing import Any

from django.db import transaction

from .frozen import frozen
from .models import Experiment, Session, Trial
from .tokens import hash_token


def find_session(slug: str, token: str) -> Session | None:
    sessions = Session.objects.select_related("experiment").defer("consent", "device", "experiment__data")
    return sessions.filter(experiment__slug=slug, token_hash=hash_token(token)).first()


def start_session(
    experiment: Experiment,
    token: str,
    *,
    consent: str = "",
    language: str = "en",
    device: dict[str, Any] | None = None,
    seed: int | None = None,
    simulated: bool = False,
) -> Session:
    """Store the whole playlist. The same token gives the same session, so a request may be repeated."""
    design = frozen(experiment)
    seed = secrets.randbits(48) if seed is None else seed
    with transaction.atomic():
        counter = Experiment.objects.select_for_update(no_key=True).only("sessions_started").get(pk=experiment.pk)
        if session := find_session(experiment.slug, token):
            return session
        number = counter.sessions_started
        playlist = design.plan.playlist(number, seed)
        counter.sessions_started += 1
        counter.save(update_fields=["sessions_started"])
        session = Session.objects.create(
            experiment=experiment,
            number=number,
            language=language,
            observer=f"{'simulated-' if simulated else 'o'}{counter.sessions_started:04}",
            token_hash=hash_token(token),
            seed=seed,
            simulated=simulated,
            consent=consent,
            device=device or {},
            length=len(playlist),
        )
        Trial.objects.bulk_create(
            Trial(
                session=session,
                position=position,
                key=secrets.token_hex(12),
                role=plan.role,
                plan=design.stored_plan(plan),
            )
            for position, plan in enumerate(playlist)
        )
    return session


def due_trials(session: Session) -> list[Trial]:
    """The trial that is due and the one after it, whose clips load during the vote."""
    return list(session.trials.filter(position__range=(session.position, session.position + 1)))
