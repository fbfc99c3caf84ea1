"""What the experiment's pages show."""

from typing import Any

from django.db.models import Count, Q

from analysis.exports import EXPORTS
from analysis.results import results_of
from assessments.experiments import jobs_of
from assessments.models import Experiment
from stimuli import workers
from stimuli.models import Job


def counts(experiment: Experiment) -> dict[str, Any]:
    return {
        "clips": jobs_of(experiment).aggregate(
            total=Count("pk"),
            done=Count("pk", filter=Q(state=Job.State.DONE)),
            failed=Count("pk", filter=Q(state=Job.State.FAILED)),
        ),
        "sessions": experiment.sessions.aggregate(
            total=Count("pk"),
            completed=Count("pk", filter=Q(finished_at__isnull=False)),
            simulated=Count("pk", filter=Q(simulated=True)),
        ),
    }


def results(experiment: Experiment) -> dict[str, Any]:
    found = results_of(experiment)
    order = {stimulus.name: index for index, stimulus in enumerate(experiment.stimuli.all())}
    return {
        "results": found,
        "rows": sorted(found["stimuli"], key=lambda row: order[row["stimulus"]]),
        "rejected": [observer for observer in found["observers"] if observer["rejected"]],
        "downloads": [(f"api:{table}.csv", f"{table}.csv") for table in (*EXPORTS, "results")],
    }


def clips(experiment: Experiment) -> dict[str, Any]:
    stimuli = list(experiment.stimuli.select_related("pvs__job"))
    busy = any(stimulus.pvs.job.state not in (Job.State.DONE, Job.State.FAILED) for stimulus in stimuli)
    return {"stimuli": stimuli, "busy": busy, "no_worker": busy and not workers.any_alive()}
