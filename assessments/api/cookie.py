"""The cookies that tie a browser to its session, and to its vision results in other experiments.

They are set with the page, before any session exists, so that a repeated consent starts no second one.
"""

from django.http import HttpRequest, HttpResponseBase

from assessments.tokens import new_token

_SESSION, _PERSON = "vqa_respondent", "vqa_person"
_LIFETIME_SECONDS = 365 * 86_400


def read_token(request: HttpRequest) -> str:
    return request.COOKIES.get(_SESSION, "")


def read_person(request: HttpRequest) -> str:
    return request.COOKIES.get(_PERSON, "")


def keep_token(request: HttpRequest, response: HttpResponseBase, token: str = "") -> None:
    """Call it for an experiment's own page: the cookie is sent to the addresses below that."""
    _keep(request, response, _SESSION, token or read_token(request), request.path)


def keep_person(request: HttpRequest, response: HttpResponseBase) -> None:
    _keep(request, response, _PERSON, read_person(request), "/t/")


def _keep(request: HttpRequest, response: HttpResponseBase, name: str, value: str, path: str) -> None:
    secure = request.is_secure()
    response.set_cookie(
        name, value or new_token(), _LIFETIME_SECONDS, path=path, secure=secure, httponly=True, samesite="Lax"
    )
