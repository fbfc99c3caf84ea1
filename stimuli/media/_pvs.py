"""Making a PVS: encode, lose packets, decode with concealment, measure, encode for delivery."""

import hashlib
import os
import statistics
import tempfile
from collections.abc import Callable, Iterable, Iterator
from itertools import zip_longest
from pathlib import Path
from typing import Any, Literal

import ffmpeg
import numpy as np

from . import _ffmpeg
from ._codecs import CODECS
from ._decode import CONCEALMENT, DECODER_VERSION, Picture, decode_damaged, read_pictures
from ._errors import MediaError
from ._ffmpeg import Progress, no_progress, part_of
from ._hrc import Hrc
from ._loss import lose_packets
from ._metrics import luma_mse, pooled_psnr
from ._source import Excerpt, SourceClip, normalise
from ._transport import VIDEO_PID, TransportStream

Delivery = Literal["standard", "lossless"]
_DELIVERY_OPTIONS: dict[Delivery, dict[str, Any]] = {
    "standard": {"crf": 10, "tune": "psnr", "profile:v": "high"},  # faithful rather than pleasing
    "lossless": {"qp": 0},
}
_Pictures = Callable[[], Iterator[Picture]]


def impair(
    source: Path,
    out: Path,
    hrc: Hrc,
    *,
    seed: int = 0,
    excerpt: Excerpt | None = None,
    delivery: Delivery = "standard",
    progress: Progress = no_progress,
) -> dict[str, Any]:
    """Pass a video file through an HRC, write the MP4 that a respondent would see and return its record."""
    with tempfile.TemporaryDirectory(prefix="vqa-") as folder:
        clip = normalise(source, Path(folder, "source.mp4"), excerpt, part_of(progress, 0, 0.15))
        return make_pvs(clip, out, hrc, seed=seed, delivery=delivery, progress=part_of(progress, 0.15, 1))


def make_pvs(
    source: SourceClip,
    out: Path,
    hrc: Hrc | None,
    *,
    seed: int = 0,
    delivery: Delivery = "standard",
    progress: Progress = no_progress,
) -> dict[str, Any]:
    """As `impair`, from a normalised source. Without an HRC it makes the reference.

    `out` appears only once it is whole and has been checked.
    """
    record: dict[str, Any] = {
        "frames": source.frames,
        "width": source.width,
        "height": source.height,
        "fps": float(source.fps),
        "duration": source.duration,
        "source_conversions": list(source.conversions),
        "hrc": None,
        **dict.fromkeys(("seed", "bitrate", "packets", "packets_lost")),
    }
    with tempfile.TemporaryDirectory(prefix=".vqa-", dir=out.parent) as folder:
        pictures: _Pictures = lambda: read_pictures(source.path)  # noqa: E731
        if hrc:
            pictures = _transmit(source, hrc, seed, Path(folder), record, part_of(progress, 0, 0.45))
        delivered = Path(folder, "delivered.mp4")
        record |= _deliver(source, pictures, delivered, delivery, part_of(progress, 0.45, 1))
        with delivered.open("rb") as file:
            record["sha256"] = hashlib.file_digest(file, "sha256").hexdigest()
            os.fsync(file.fileno())
        record |= {"bytes": delivered.stat().st_size, "ffmpeg": _ffmpeg.version(), "decoder": DECODER_VERSION}
        delivered.replace(out)
    return record


def _transmit(
    source: SourceClip, hrc: Hrc, seed: int, folder: Path, record: dict[str, Any], progress: Progress
) -> _Pictures:
    """Encode and pass through the channel, noting what happened in `record`."""
    codec, path = CODECS[hrc.codec], folder / "clean.ts"
    output = ffmpeg.input(_ffmpeg.address(source.path)).output(
        _ffmpeg.address(path),
        format="mpegts",
        mpegts_start_pid=VIDEO_PID,
        fps_mode="passthrough",
        **codec.options(hrc, source.fps),
    )
    _ffmpeg.run(output, source.frames, progress)
    stream = TransportStream(path)
    if stream.frames != source.frames:
        raise MediaError(f"the encoder gave {stream.frames} frames for the source's {source.frames}")
    lost = np.zeros(stream.ip_packets, dtype=bool)
    if hrc.loss:
        lost = lose_packets(hrc.loss, stream.sending_times(source.fps), stream.protected_ip_packets, seed)
    record |= {
        "hrc": hrc.as_data() | {"gop": hrc.gop_at(source.fps)},
        "seed": seed,
        "bitrate": round(stream.video_bytes * 8 / source.duration),
        "packets": stream.ip_packets,
        "packets_lost": int(lost.sum()),
        "packets_protected": stream.protected_ip_packets,
        "lost_packet_numbers": np.flatnonzero(lost).tolist(),
        "concealment": CONCEALMENT,
    }
    return lambda: decode_damaged(codec.decoder, stream.receive(lost), source)


def _deliver(
    source: SourceClip, pictures: _Pictures, out: Path, delivery: Delivery, progress: Progress
) -> dict[str, Any]:
    """Encode the pictures for browsers, measuring them against the source and the result against them."""
    mses: list[float] = []
    missing = 0

    def measured() -> Iterator[memoryview]:
        nonlocal missing
        previous = None
        for picture, original in _pairs(pictures(), read_pictures(source.path)):
            mses.append(luma_mse(picture, original))
            missing += picture is previous
            previous = picture
            progress(0.75 * len(mses) / source.frames)
            yield picture.data

    raw = ffmpeg.input(
        "pipe:", format="rawvideo", pix_fmt="yuv420p", s=f"{source.width}x{source.height}", r=str(source.fps)
    )
    output = (
        raw.filter("setparams", **_ffmpeg.BT709)
        .filter("setsar", 1)
        .output(
            _ffmpeg.address(out),
            format="mp4",
            vcodec="libx264",
            preset="veryfast",
            threads=2,  # a fixed number, since the bytes depend on it
            movflags="+faststart",
            **{"x264-params": "cpu-independent=1"},
            **_DELIVERY_OPTIONS[delivery],
        )
    )
    _ffmpeg.feed(output, measured())

    delivery_mses = []
    for picture, shown in _pairs(pictures(), read_pictures(out)):
        delivery_mses.append(luma_mse(picture, shown))
        progress(0.75 + 0.25 * len(delivery_mses) / source.frames)
    return {
        "frames_missing": missing,
        "mse_y": statistics.fmean(mses),
        "psnr_y": pooled_psnr(mses),
        "mse_y_per_frame": [round(mse, 4) for mse in mses],
        "delivery": delivery,
        "delivery_psnr_y": pooled_psnr(delivery_mses),
    }


def _pairs(first: Iterable[Picture], second: Iterable[Picture]) -> Iterator[tuple[Picture, Picture]]:
    for a, b in zip_longest(first, second):
        if a is None or b is None:
            raise MediaError("the processed clip does not have its source's number of frames")
        yield a, b
