"""Importing a module registers its pages."""

from . import experiments, jobs, people, plates, sessions

__all__ = ["experiments", "jobs", "people", "plates", "sessions"]
