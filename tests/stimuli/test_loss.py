import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from stimuli.media import Loss
from stimuli.media._loss import lose_packets

MODELS = ["poisson", "gaussian", "uniform"]


def losses(packets, intervals=4000, seed=1, **settings):
    """A row per one-second interval."""
    times = np.arange(packets * intervals) / packets
    return lose_packets(Loss(**settings), times, 0, seed).reshape(intervals, packets)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("packets", "percent"), [(400, 5), (40, 0.25), (70, 1), (20, 80)])
def test_the_rate_is_unbiased_also_below_one_loss_per_interval(model, packets, percent):
    counts = losses(packets, model=model, percent=percent).sum(axis=1)
    tolerance = 4 * np.sqrt(max(counts.var(), packets * percent / 100) / len(counts))
    assert counts.mean() == pytest.approx(packets * percent / 100, abs=tolerance)


def test_flooring_a_wide_gaussian_does_not_raise_the_rate():
    counts = losses(100, model="gaussian", percent=0.5, deviation=2).sum(axis=1)
    assert counts.mean() == pytest.approx(0.5, abs=0.06)  # flooring alone would give 1.07


@pytest.mark.parametrize(
    ("settings", "cdf"),
    [
        ({"model": "poisson"}, stats.poisson(20).cdf),
        ({"model": "uniform", "spread": 2}, stats.randint(12, 29).cdf),
        ({"model": "uniform"}, stats.randint(0, 41).cdf),
        ({"model": "gaussian", "deviation": 0.75}, lambda k: stats.norm(20, 3).cdf(k + 0.5)),
    ],
)
def test_losses_per_interval_follow_the_named_distribution(settings, cdf):
    counts = losses(400, percent=5, **settings).sum(axis=1)
    assert max(abs((counts <= k).mean() - cdf(k)) for k in range(45)) < 0.026  # Kolmogorov's bound at 1 %


def test_losses_fall_anywhere_in_their_interval():
    assert stats.chisquare(losses(50, model="poisson", percent=10).sum(axis=0)).pvalue > 0.01


@given(st.sampled_from(MODELS), st.floats(0, 100), st.integers(1, 600), st.integers(0, 50), st.integers(0, 2**32 - 1))
def test_exact_loss_is_exact_repeatable_and_spares_the_first_picture(model, percent, packets, protected, seed):
    loss, times = Loss(model=model, percent=percent, exact=True), np.arange(packets) / 100
    lost = lose_packets(loss, times, protected, seed)
    assert lost.sum() == min(round(packets * percent / 100), max(packets - protected, 0))
    assert not lost[:protected].any()
    assert (lost == lose_packets(loss, times, protected, seed)).all()
