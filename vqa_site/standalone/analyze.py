"""Compute MOS, intervals, DMOS and observer rejection from a CSV file with one row per vote."""

import argparse
import json
import sys
from pathlib import Path

from rich import box
from rich.table import Table

from analysis.stats import INTERVALS, MODELS, REJECTION_RULES, Results, analyze
from analysis.tables import read_ratings, results_csv
from assessments.scales import SCALES
from vqa_site.terminal import add_encoding_argument, messages, plain_console

_HEADINGS = {
    "n": "Votes",
    "mos": "MOS",
    "ci95": "±95 %",
    "sd": "SD",
    "dmos": "DMOS",
    "dmos_ci95": "±95 %",
    "acceptability": "Accept.",
    "acceptability_ci95": "±95 %",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--model", choices=MODELS, default="mos")
    parser.add_argument("--reject", choices=REJECTION_RULES, help="default: bt500")
    parser.add_argument("--ci", choices=INTERVALS, default="t")
    parser.add_argument("--format", choices=("table", "json", "csv"), default="table")
    parser.add_argument("--scale", choices=SCALES, help="where the file has no scale column")
    add_encoding_argument(parser)


def run(options: argparse.Namespace) -> None:
    notes: list[str] = []
    ratings = read_ratings(options.file, scale=options.scale, encoding=options.encoding, notes=notes)
    results = analyze(ratings, model=options.model, reject=options.reject, ci=options.ci)
    counts = f"{len(ratings.score)} votes of {len(ratings.observers)} observers on {len(ratings.stimuli)} stimuli"
    for message in (f"Read {counts}.", *notes, *results["warnings"]):
        messages.print(message)
    if options.format == "json":
        print(json.dumps(results, indent=2, allow_nan=False))
    elif options.format == "csv":
        sys.stdout.writelines(results_csv(results))
    else:
        _print_table(results)


def _print_table(results: Results) -> None:
    rows = results["stimuli"]
    keys = [key for key in _HEADINGS if any(row[key] is not None for row in rows)]
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, title="Simulated votes" if results["simulated"] else None)
    table.add_column("Stimulus", overflow="fold")
    for key in keys:
        table.add_column(_HEADINGS[key], justify="right", no_wrap=True)
    for row in rows:
        cells = ("-" if row[key] is None else format(row[key], "d" if key == "n" else ".2f") for key in keys)
        table.add_row(row["stimulus"], *cells)
    console = plain_console(stderr=False)
    if not console.is_terminal:
        console.width = 250
    console.print(table)
    rejected = [observer for observer in results["observers"] if observer["rejected"]]
    console.print(f"Rejected ({results['reject']}): {len(rejected)} of {len(results['observers'])} observers")
    for observer in rejected:
        console.print(f"  {observer['observer']}: {observer['reason']}")
