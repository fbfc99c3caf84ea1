"""Vote files in, result tables out. Needs neither Django nor a database."""

from ._display import displayed_tables
from ._table import Table, parse_table
from ._votes import read_votes
from ._write import RESULT_TABLES, csv_lines, result_table, results_csv

__all__ = [
    "RESULT_TABLES",
    "Table",
    "csv_lines",
    "displayed_tables",
    "parse_table",
    "read_votes",
    "result_table",
    "results_csv",
]
