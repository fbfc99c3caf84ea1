"""Compute scores, intervals and observer rejection from a CSV file with one row per vote."""

import argparse
import json
import sys
from pathlib import Path

from rich import box
from rich.table import Table

from analysis.stats import INTERVALS, MODELS, REJECTION_RULES, Results, analyze
from analysis.tables import RESULT_TABLES, displayed_tables, read_votes, results_csv
from assessments.scales import SCALES
from vqa_site.terminal import add_encoding_argument, messages, plain_console


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--model", choices=MODELS, help="default: mos, or bradley-terry for comparisons")
    parser.add_argument("--reject", choices=REJECTION_RULES, help="default: bt500 with mos, else none")
    parser.add_argument("--ci", choices=INTERVALS, default="t")
    parser.add_argument("--format", choices=("table", "json", "csv"), default="table")
    parser.add_argument("--table", choices=RESULT_TABLES, default="stimuli", help="which one --format csv prints")
    parser.add_argument("--scale", choices=SCALES, help="where the file has no scale column")
    add_encoding_argument(parser)


def run(options: argparse.Namespace) -> None:
    notes: list[str] = []
    votes = read_votes(options.file, scale=options.scale, encoding=options.encoding, notes=notes)
    results = analyze(votes, model=options.model, reject=options.reject, ci=options.ci)
    for message in (*notes, *results["warnings"]):
        messages.print(message)
    if options.format == "json":
        print(json.dumps(results, indent=2, allow_nan=False))
    elif options.format == "csv":
        sys.stdout.writelines(results_csv(results, options.table))
    else:
        _print_tables(results)


def _print_tables(results: Results) -> None:
    console = plain_console(stderr=False)
    if not console.is_terminal:
        console.width = 250
    for shown in displayed_tables(results):
        console.print(shown.title + " (simulated votes)" * results["simulated"], style="bold")
        table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
        for index, heading in enumerate(shown.headings):
            table.add_column(heading, overflow="fold", justify="left" if index < shown.labels else "right")
        for row in shown.rows:
            table.add_row(*row)
        console.print(table, shown.note, "", sep="\n")
    rejected = [observer for observer in results["observers"] if observer["rejected"]]
    console.print(f"Rejected ({results['reject']}): {len(rejected)} of {len(results['observers'])} observers")
    for observer in rejected:
        console.print(f"  {observer['observer']}: {observer['reason']}")
