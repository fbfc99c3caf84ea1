from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest

from assessments.accounts import visible_experiments
from stimuli.models import Job

from .base import ReadOnlyAdmin


@admin.register(Job)
class JobAdmin(ReadOnlyAdmin):
    list_display = ["title", "step", "state", "done", "error", "finished_at"]
    list_filter = ["state"]
    search_fields = ["title"]
    fields = ["title", "step", "state", "done", "error", "worker", "runs", "queued_at", "finished_at"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Job]:
        visible = visible_experiments(request.user)
        routes = ("stimuli__pvs__job", "stimuli__pvs__source__job", "presentations__composite__job")
        return Job.objects.filter(Q(*(Q(pk__in=visible.values(route)) for route in routes), _connector=Q.OR))

    def step(self, job: Job) -> str:
        return {"source": "Normalise the source", "pvs": "Make the PVS", "composite": "Join clips"}[job.kind]

    @admin.display(description="Progress", ordering="progress")
    def done(self, job: Job) -> str:
        return f"{job.progress * 100:.0f} %"
