"""Vote files in, result tables out. Needs neither Django nor a database."""

from ._ratings import read_ratings
from ._write import csv_lines, results_csv

__all__ = ["csv_lines", "read_ratings", "results_csv"]
