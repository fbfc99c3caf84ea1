"""Importing a module registers its pages."""

from . import experiments, jobs, people, sessions

__all__ = ["experiments", "jobs", "people", "sessions"]
