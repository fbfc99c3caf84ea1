"""Measure a clip: SI and TI and, against a reference, PSNR, SSIM, MS-SSIM and VMAF."""

import argparse
import json
import sys
from pathlib import Path

import cv2

from stimuli.media.metrics import METRICS, measure
from vqa_site.terminal import json_object, messages, passing_progress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("clip", type=Path, metavar="CLIP")
    parser.add_argument("--reference", type=Path, metavar="REF", help="with the same size and number of frames")
    parser.add_argument("--metrics", type=lambda names: names.split(","), help=f"some of {', '.join(METRICS)}")
    parser.add_argument("--format", choices=("table", "json", "csv"), default="table", help="csv has a row per frame")


def run(options: argparse.Namespace) -> None:
    cv2.setNumThreads(1)  # whole frames are spread over the cores already
    with passing_progress(options.clip.name) as progress:
        record = measure(options.clip, options.reference, options.metrics, progress)
    for warning in record["warnings"]:
        messages.print(warning)
    if options.format == "json":
        print(json_object(record))
    elif options.format == "csv":
        print("frame", *record["per_frame"], sep=",")
        for number, values in enumerate(zip(*record["per_frame"].values(), strict=True), 1):
            print(number, *("" if value is None else json.dumps(value + 0) for value in values), sep=",")
    else:
        pooled = {name: value for name, value in record.items() if name not in ("per_frame", "warnings")}
        sys.stdout.writelines(
            f"{name:<15}{'–' if value is None else f'{value:.6g}'}\n" for name, value in pooled.items()
        )
