"""What the commands share in a terminal: messages, progress bars and checked arguments."""

import argparse
from collections.abc import Callable

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn


def plain_console(*, stderr: bool) -> Console:
    """Users' names stay text: no markup, and no line breaks in the middle of a path."""
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, soft_wrap=stderr)


messages = plain_console(stderr=True)


def progress_bar() -> Progress:
    description = TextColumn("{task.description}", markup=False)
    return Progress(description, BarColumn(), TaskProgressColumn(), TimeElapsedColumn(), console=messages)


def whole_number(low: int, high: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (text.isascii() and text.isdigit() and low <= int(text) <= high):
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from {low} to {high}")
        return int(text)

    return parse


seed_number = whole_number(0, 2**32 - 1)
port_number = whole_number(1, 65535)


def add_encoding_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--encoding", help="the file's code page, such as cp1257, if it is not Unicode")
