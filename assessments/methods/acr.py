"""Absolute category rating: a clip, grey, a vote."""

from .method import Design, Method
from .trial import Clip, Grey, Play, Question, TrialPlan


def _trial(clip: Clip, design: Design) -> TrialPlan:
    questions = [Question("score", "ask_quality", design.scale, clip)]
    if design.acceptability:
        questions.append(Question("acceptability", "ask_acceptability", "acceptability", clip))
    return TrialPlan(clip.source, clip.hrc, (Grey(0.5), Play(clip), Grey(0.3)), tuple(questions))


METHOD = Method(
    name="acr",
    title="ACR",
    scales=("quality-5", "quality-9", "quality-11", "continuous-100"),
    uses_reference=False,
    trials=lambda design: [_trial(clip, design) for clip in design.clips],
)
