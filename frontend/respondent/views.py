from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import ensure_csrf_cookie
from django.views.decorators.http import require_safe

from assessments.api.cookie import keep_token
from assessments.api.steps import texts_of
from assessments.models import Experiment

_POLICY = "default-src 'self'; media-src blob:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"


@require_safe
@never_cache
@ensure_csrf_cookie
def page(request: HttpRequest, slug: str) -> HttpResponse:
    experiment = Experiment.objects.filter(slug=slug).first()
    if experiment is None:
        return render(request, "respondent/unknown.html", status=404)
    response = render(request, "respondent/page.html", {"texts": texts_of(experiment.definition)})
    response["Content-Security-Policy"] = _POLICY
    keep_token(request, response)
    return response
