"""The work behind each kind of job. Each makes one file and describes it."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, cast

from . import storage
from .media import Delivery, Excerpt, Hrc, make_composite, make_pvs, normalise
from .models import Composite, Job, Pvs, Source

Progress = Callable[[float], None]


class Product(NamedTuple):
    row: Source | Pvs | Composite
    file: str
    record: dict[str, Any]


def _source(job: Job, out: Path, progress: Progress) -> Product:
    source = job.source
    clip = normalise(storage.path_of(source.original), out, Excerpt(**source.excerpt), progress)
    record = {
        "width": clip.width,
        "height": clip.height,
        "fps": str(clip.fps),
        "frames": clip.frames,
        "conversions": clip.conversions,
    }
    return Product(source, storage.move_in(out, "sources"), record)


def _pvs(job: Job, out: Path, progress: Progress) -> Product:
    pvs = job.pvs
    hrc = Hrc(**pvs.hrc) if pvs.hrc else None
    delivery = cast(Delivery, pvs.delivery)
    record = make_pvs(pvs.source.clip(), out, hrc, seed=pvs.seed, delivery=delivery, progress=progress)
    return Product(pvs, storage.move_in(out, "clips"), record)


def _composite(job: Job, out: Path, progress: Progress) -> Product:
    composite = job.composite
    parts = Pvs.objects.select_related("source").in_bulk({pk for column in composite.columns for pk in column})
    first = [parts[pk] for pk in composite.columns[0]]
    shape = replace(first[0].source.clip(), frames=sum(pvs.record["frames"] for pvs in first))
    paths = [[storage.path_of(parts[pk].file) for pk in column] for column in composite.columns]
    record = make_composite(paths, shape, out, delivery=cast(Delivery, composite.delivery), progress=progress)
    return Product(composite, storage.move_in(out, "clips"), record)


PREPARERS: dict[str, Callable[[Job, Path, Progress], Product]] = {
    "source": _source,
    "pvs": _pvs,
    "composite": _composite,
}
