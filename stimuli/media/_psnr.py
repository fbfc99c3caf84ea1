"""MSE and PSNR of luma."""

import math
import statistics
from collections.abc import Sequence

import numpy as np

from ._decode import Picture


def luma_mse(a: Picture, b: Picture) -> float:
    height = len(a) * 2 // 3
    difference = np.subtract(a[:height], b[:height], dtype=np.int32)
    return int(np.einsum("ij,ij->i", difference, difference).sum(dtype=np.int64)) / difference.size


def pooled_psnr(mses: Sequence[float]) -> float | None:
    """PSNR of the mean MSE; None for identical clips, where it is infinite."""
    mse = statistics.fmean(mses)
    return 10 * math.log10(255**2 / mse) if mse else None
