"""What sessions need of an opened experiment. It cannot change, so each process reads it once."""

import functools
import math
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from .definition import Definition
from .methods import METHODS, Clip, Design, Grey, Play, TrialPlan
from .models import Experiment
from .playlist import build_playlist

_SECONDS_PER_QUESTION = 3
_SECONDS_OF_READING = 45


@dataclass(frozen=True)
class FrozenExperiment:
    definition: Definition
    test: Design
    practice: Design | None
    stimulus_ids: dict[str, int]
    media: dict[str, dict[str, Any]]

    def playlist(self, seed: int) -> list[TrialPlan]:
        definition = self.definition
        return build_playlist(
            METHODS[definition.method],
            self.test,
            self.practice,
            training=definition.training,
            stabilising=definition.stabilising,
            seed=seed,
        )

    @functools.cached_property
    def minutes(self) -> int:
        seconds: float = _SECONDS_OF_READING
        for trial in self.playlist(seed=0):
            seconds += sum(i.seconds if isinstance(i, Grey) else i.clip.duration for i in trial.timeline)
            seconds += _SECONDS_PER_QUESTION * len(trial.questions)
        return math.ceil(seconds / 60)

    def stored_plan(self, trial: TrialPlan) -> dict[str, Any]:
        """A trial as its row keeps it: all that is needed to play it and to store its votes."""
        clips = list(dict.fromkeys(item.clip for item in trial.timeline if isinstance(item, Play)))
        return {
            "clips": [self.media[clip.name] for clip in clips],
            "timeline": [
                {"grey": item.seconds} if isinstance(item, Grey) else {"clip": clips.index(item.clip)}
                for item in trial.timeline
            ],
            "questions": [
                {"name": q.name, "prompt": q.prompt, "scale": q.scale, "stimulus": self.stimulus_ids[q.about.name]}
                for q in trial.questions
            ],
        }


def frozen(experiment: Experiment) -> FrozenExperiment:
    return _load(experiment.pk, experiment.opened_at)


@functools.lru_cache(maxsize=32)
def _load(pk: int, opened_at: datetime | None) -> FrozenExperiment:
    experiment = Experiment.objects.get(pk=pk, opened_at__isnull=False)
    definition = experiment.definition
    test: list[Clip] = []
    practice: list[Clip] = []
    ids, media = {}, {}
    for stimulus in experiment.stimuli.select_related("pvs"):
        record, name = stimulus.pvs.record, stimulus.name
        clip = Clip(name, stimulus.source, stimulus.hrc, stimulus.is_reference, record["duration"], record["mse_y"])
        (practice if stimulus.training else test).append(clip)
        ids[name] = stimulus.pk
        media[name] = {"file": stimulus.pvs.file} | {key: record[key] for key in ("width", "height", "duration")}

    def design(clips: list[Clip]) -> Design:
        return Design(tuple(clips), definition.scale, definition.acceptability)

    return FrozenExperiment(definition, design(test), design(practice) if practice else None, ids, media)
