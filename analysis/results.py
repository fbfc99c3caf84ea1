"""An experiment's stored votes, analysed."""

from assessments.methods import Role
from assessments.models import Experiment, Vote
from assessments.scales import SCALES

from .stats import Ratings, Results, analyze


def results_of(experiment: Experiment, *, model: str = "mos", reject: str | None = None, ci: str = "t") -> Results:
    """From every test vote, so that it agrees with an analysis of votes.csv."""
    results = analyze(_ratings(experiment), model=model, reject=reject, ci=ci)
    unfinished = experiment.sessions.filter(finished_at=None, trials__role=Role.TEST, trials__votes__isnull=False)
    if count := unfinished.distinct().count():
        results["warnings"].append(f"Unfinished sessions whose votes so far are included: {count}.")
    return results


def _ratings(experiment: Experiment) -> Ratings:
    stimuli = {stimulus.pk: stimulus for stimulus in experiment.stimuli.all()}
    votes = Vote.objects.filter(stimulus__experiment=experiment, trial__role=Role.TEST)
    scores, acceptability = [], {}
    for question, trial, stimulus, value, observer, simulated in votes.order_by(
        "trial__session", "trial__position", "pk"
    ).values_list("question", "trial", "stimulus", "value", "trial__session__observer", "trial__session__simulated"):
        if question == "acceptability":
            acceptability[trial] = value
        else:
            scores.append((trial, stimuli[stimulus], value, observer, simulated))
    trials, rated, values, observers, simulated_votes = zip(*scores, strict=True) if scores else [()] * 5
    return Ratings.from_columns(
        observers,
        [stimulus.name for stimulus in rated],
        values,
        source=[stimulus.source for stimulus in rated],
        hrc=[stimulus.hrc for stimulus in rated],
        is_reference=[stimulus.is_reference for stimulus in rated],
        acceptability=[acceptability.get(trial) for trial in trials],
        scale_top=SCALES[experiment.definition.scale].high,
        simulated=sum(simulated_votes),
    )
