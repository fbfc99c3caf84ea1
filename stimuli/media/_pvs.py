"""Making a PVS: encode, lose packets, decode with concealment, measure, encode for delivery."""

import functools
import statistics
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import ffmpeg
import numpy as np

from . import _ffmpeg
from ._codecs import CODECS
from ._decode import CONCEALMENT, DECODER_VERSION, Picture, decode_damaged, read_pictures
from ._delivery import Delivery, deliver, in_step
from ._errors import MediaError
from ._ffmpeg import Progress, no_progress, part_of
from ._hrc import Hrc
from ._loss import lose_packets
from ._psnr import luma_mse, pooled_psnr
from ._source import Excerpt, SourceClip, normalise
from ._transport import VIDEO_PID, TransportStream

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
    """As `impair`, from a normalised source. Without an HRC it makes the reference."""
    record = source.as_record() | {"source_conversions": list(source.conversions)}
    record |= dict.fromkeys(("hrc", "seed", "bitrate", "packets", "packets_lost"))
    pictures: _Pictures = functools.partial(read_pictures, source.path)
    with tempfile.TemporaryDirectory(prefix=".vqa-", dir=out.parent) as folder:
        if hrc:
            pictures = _transmit(source, hrc, seed, Path(folder), record, part_of(progress, 0, 0.45))
        measured = _measure(pictures(), source, record)
        delivered = deliver(measured, pictures, source, out, delivery, part_of(progress, 0.45, 1))
    return record | delivered | {"decoder": DECODER_VERSION}


def _transmit(
    source: SourceClip, hrc: Hrc, seed: int, folder: Path, record: dict[str, Any], progress: Progress
) -> _Pictures:
    """Encode and pass through the channel, noting what happened in `record`."""
    hrc.check_suits("the source", source)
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


def _measure(pictures: Iterator[Picture], source: SourceClip, record: dict[str, Any]) -> Iterator[Picture]:
    """Pass the pictures on, and after the last one note in `record` how they differ from the source."""
    mses, missing, previous = [], 0, None
    for picture, original in in_step(pictures, read_pictures(source.path)):
        mses.append(luma_mse(picture, original))
        missing += picture is previous
        previous = picture
        yield picture
    record |= {
        "frames_missing": missing,
        "mse_y": statistics.fmean(mses),
        "psnr_y": pooled_psnr(mses),
        "mse_y_per_frame": [round(mse, 4) for mse in mses],
    }
