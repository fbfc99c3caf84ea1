"""A simulated panel, for trying out an experiment and its results. Every session is marked as simulated."""

import math
from random import Random

from django.db import transaction
from django.utils import timezone

from .experiments import ExperimentError, set_state
from .frozen import frozen
from .methods import Clip
from .models import Experiment
from .scales import ACCEPTABILITY
from .sessions import start_session
from .tokens import new_token
from .voting import scale_of, store_vote


def planted_quality(clip: Clip) -> float:
    """From 0 to 1, rising with PSNR. A plausible curve, not a prediction of what people would say."""
    psnr = 10 * math.log10(255**2 / clip.mse) if clip.mse else math.inf
    return 0.04 + 0.88 / (1 + math.exp((32 - psnr) / 4.5))


def simulate(experiment: Experiment, observers: int, seed: int) -> None:
    """Add observers who vote the planted quality, each with a bias and an inconsistency of their own."""
    if not experiment.definition.sandbox:
        raise ExperimentError(
            f"{experiment.slug} is not a sandbox; simulated votes go only into an experiment with `sandbox: true`"
        )
    if experiment.state == Experiment.State.DRAFT:
        set_state(experiment, Experiment.State.OPEN)
    # Running it again adds other observers rather than copies of the first ones.
    random = Random(f"{seed}/{experiment.sessions.filter(simulated=True).count()}")
    for _ in range(observers):
        _observe(experiment, random)


@transaction.atomic
def _observe(experiment: Experiment, random: Random) -> None:
    bias, noise = random.gauss(0, 0.06), random.uniform(0.08, 0.16)
    session = start_session(experiment, new_token(), seed=random.getrandbits(48), simulated=True)
    for trial, plan in zip(session.trials.all(), frozen(experiment).playlist(session.seed), strict=True):
        impression = random.gauss(bias, noise)
        values = {}
        for question, stored in zip(plan.questions, trial.plan["questions"], strict=True):
            scale = scale_of(stored)
            level = planted_quality(question.about) + impression
            if scale is ACCEPTABILITY:  # people divide more sharply on this
                level = 0.5 + 1.3 * (level - 0.45) + random.gauss(0, noise)
            values[question.name] = round(scale.low + (scale.high - scale.low) * min(max(level, 0), 1))
        store_vote(session, trial, values, {}, timezone.now())
