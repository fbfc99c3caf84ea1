"""The experiment file: one schema and one validation for every way of making an experiment."""

from ._file import ExperimentFile, read_experiment
from ._schema import REFERENCE, Definition, NamedHrc, SourceEntry

__all__ = ["REFERENCE", "Definition", "ExperimentFile", "NamedHrc", "SourceEntry", "read_experiment"]
