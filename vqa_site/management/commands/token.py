from argparse import ArgumentParser
from typing import Any

from assessments.accounts import issue_token
from vqa_site.management.base import VqaCommand, account


class Command(VqaCommand):
    help = "Print a new API token. Only its hash is stored; earlier tokens stay valid."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", metavar="NAME")

    def handle(self, *, name: str, **_: Any) -> None:
        self.stdout.write(issue_token(account(name)))
