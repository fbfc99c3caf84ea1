"""The cookie that ties a browser to its session.

It is set with the page, before any session exists, so that a repeated consent starts no second one.
"""

from django.http import HttpRequest, HttpResponseBase

from assessments.tokens import new_token

_NAME = "vqa_respondent"
_LIFETIME_SECONDS = 180 * 86_400


def read_token(request: HttpRequest) -> str:
    return request.COOKIES.get(_NAME, "")


def keep_token(request: HttpRequest, response: HttpResponseBase, token: str = "") -> None:
    """Call it for an experiment's own page: the cookie is sent to the addresses below that."""
    response.set_cookie(
        _NAME,
        token or read_token(request) or new_token(),
        max_age=_LIFETIME_SECONDS,
        path=request.path,
        secure=request.is_secure(),
        httponly=True,
        samesite="Lax",
    )
