"""Statistics of subjective votes. Needs neither Django nor a database."""

from ._analyze import MODELS, Votes, analyze
from ._comparisons import Comparisons
from ._ratings import Ratings
from ._rejection import REJECTION_RULES
from ._results import Results
from ._summary import INTERVALS
from ._traces import Traces

__all__ = ["INTERVALS", "MODELS", "REJECTION_RULES", "Comparisons", "Ratings", "Results", "Traces", "Votes", "analyze"]
