"""Statistics of subjective votes. Needs neither Django nor a database."""

from ._analyze import INTERVALS, MODELS, REJECTION_RULES, Results, analyze
from ._ratings import Ratings

__all__ = ["INTERVALS", "MODELS", "REJECTION_RULES", "Ratings", "Results", "analyze"]
