"""One respondent's trials in order, from a seed. Needs no database."""

from dataclasses import replace
from random import Random

from .methods import Design, Method, Role, TrialPlan
from .ordering import arrange, lead_in


def build_playlist(
    method: Method, test: Design, practice: Design | None, *, training: int, stabilising: int, seed: int
) -> list[TrialPlan]:
    """Training draws on `practice` where the experiment sets sources aside for it."""
    random = Random(seed)
    trials = method.trials(test)
    playlist = arrange(trials, random)
    for role, count, pool in (
        (Role.STABILISING, stabilising, trials),
        (Role.TRAINING, training, method.trials(practice) if practice else trials),
    ):
        ranked = sorted(pool, key=lambda trial: max(question.about.mse for question in trial.questions))
        playlist[:0] = [replace(trial, role=role) for trial in lead_in(ranked, count, playlist[0], random)]
    return playlist
