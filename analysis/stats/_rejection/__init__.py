"""Rules that reject observers. Each is one module and gives a reason for every observer it rejects."""

from collections.abc import Callable

from .._ratings import Ratings
from . import bt500

REJECTION_RULES: dict[str, Callable[[Ratings], dict[int, str]]] = {"bt500": bt500.reject, "none": lambda ratings: {}}
