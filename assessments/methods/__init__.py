"""Test methods. Each is one module that turns stimuli into trials."""

from . import acr, acr_hr
from .method import Design, Method
from .trial import Clip, Grey, Play, Question, Role, TrialPlan

METHODS: dict[str, Method] = {method.name: method for method in (acr.METHOD, acr_hr.METHOD)}

__all__ = ["METHODS", "Clip", "Design", "Grey", "Method", "Play", "Question", "Role", "TrialPlan"]
