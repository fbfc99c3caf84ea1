from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest

from assessments.accounts import visible_experiments
from assessments.models import Stimulus
from stimuli.models import Job

from .base import ReadOnlyAdmin


@admin.register(Job)
class JobAdmin(ReadOnlyAdmin):
    list_display = ["title", "step", "state", "done", "error", "finished_at"]
    list_filter = ["state"]
    search_fields = ["title"]
    fields = ["title", "step", "state", "done", "error", "worker", "runs", "queued_at", "finished_at"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Job]:
        stimuli = Stimulus.objects.filter(experiment__in=visible_experiments(request.user))
        return Job.objects.filter(Q(pk__in=stimuli.values("pvs__job")) | Q(pk__in=stimuli.values("pvs__source__job")))

    def step(self, job: Job) -> str:
        return {"source": "Normalise the source", "pvs": "Make the PVS"}[job.kind]

    @admin.display(description="Progress", ordering="progress")
    def done(self, job: Job) -> str:
        return f"{job.progress * 100:.0f} %"
