"""Pass one video file through an HRC, write the clip that a respondent would see, and print its record."""

import argparse
import os.path
from pathlib import Path
from typing import get_args

from stimuli.documents import Document, parse_yaml, read_yaml, validate
from stimuli.media import Delivery, Excerpt, Hrc, MediaError, impair
from vqa_site.terminal import add_encoding_argument, json_object, passing_progress, seed_number


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", type=Path, metavar="SOURCE")
    parser.add_argument("out", type=Path, metavar="OUT", help="the MP4 file to write")
    parser.add_argument(
        "--hrc",
        required=True,
        metavar="YAML_OR_FILE",
        help="such as '{bitrate: 2M, loss: {model: poisson, percent: 1}}'",
    )
    parser.add_argument("--seed", type=seed_number, default=0, help="decides which packets are lost (default 0)")
    parser.add_argument("--start", help="seconds into the source")
    parser.add_argument("--duration", help="seconds to use (default: to the end)")
    parser.add_argument("--delivery", choices=get_args(Delivery), default="standard")
    add_encoding_argument(parser)


def run(options: argparse.Namespace) -> None:
    hrc = validate(Hrc, _hrc_document(options.hrc, options.encoding))
    excerpt = validate(Excerpt, Document({"start": options.start, "duration": options.duration}, "options"))
    _check_out(options.out, options.source)
    settings = {"seed": options.seed, "excerpt": excerpt, "delivery": options.delivery}
    try:
        with passing_progress(options.source.name) as progress:
            record = impair(options.source, options.out, hrc, **settings, progress=progress)
    except MediaError as error:
        raise MediaError(f"{options.source}: {error}") from None
    print(json_object(record))


def _hrc_document(text: str, encoding: str | None) -> Document:
    if os.path.exists(text) or ":" not in text:  # noqa: PTH110 (pathlib raises on text too long for a name)
        return read_yaml(Path(text), encoding)
    return parse_yaml(text, "--hrc")


def _check_out(out: Path, source: Path) -> None:
    if out.suffix.lower() not in (".mp4", ".m4v", ".mov") or out.is_dir():
        raise ValueError(f"{out}: the clip is written as MP4, so name a file that ends in .mp4")
    if not os.access(out.parent, os.W_OK) or not out.parent.is_dir():
        raise ValueError(f"{out}: its folder does not exist or cannot be written to")
    if out.exists() and source.exists() and out.samefile(source):
        raise ValueError(f"{out}: this is the source itself")
