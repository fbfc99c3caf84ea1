"""Asking for clips. A clip that was asked for before is reused, whichever experiment asked."""

import hashlib
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from . import jobs, storage
from .media import Delivery, Excerpt, Hrc
from .models import Composite, Job, Pvs, Source

Row = TypeVar("Row", Source, Pvs, Composite)


def fingerprint(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def store_original(path: Path, checksum: str) -> str:
    """Copy a user's file to where every worker can read it."""
    name = f"originals/{checksum}"
    return name if storage.path_of(name).exists() else storage.copy_in(path, "originals")


def request_source(name: str, original: str, excerpt: Excerpt) -> Source:
    settings = excerpt.as_data()
    return _get_or_create(
        Source,
        fingerprint(original, settings),
        lambda: jobs.create("source", name),
        name=name,
        original=original,
        excerpt=settings,
    )


def request_pvs(title: str, source: Source, hrc: Hrc | None, seed: int, delivery: Delivery) -> Pvs:
    settings = {key: value for key, value in hrc.as_data().items() if key != "name"} if hrc else None
    seed = seed if hrc and hrc.loss else 0
    return _get_or_create(
        Pvs,
        fingerprint(source.fingerprint, settings, seed, delivery),
        lambda: jobs.create("pvs", title, after=[source.job]),
        source=source,
        hrc=settings,
        seed=seed,
        delivery=delivery,
    )


def request_composite(title: str, columns: list[list[Pvs]], delivery: Delivery) -> Composite:
    return _get_or_create(
        Composite,
        fingerprint([[pvs.fingerprint for pvs in column] for column in columns], delivery),
        lambda: jobs.create("composite", title, after={pvs.job for column in columns for pvs in column}),
        columns=[[pvs.pk for pvs in column] for column in columns],
        delivery=delivery,
    )


def _get_or_create(model: type[Row], key: str, job: Callable[[], Job], **fields: Any) -> Row:
    """Django calls `job` only for a new row, and in the same transaction."""
    fields["job"] = job
    return model.objects.get_or_create(fingerprint=key, defaults=fields)[0]
