"""Against values computed elsewhere from public votes."""

import json

import pytest
from scipy import stats

from analysis.stats import analyze
from analysis.tables import read_votes

SETS = ["nflx_public", "nflx_public_4outliers", "vqeg_hd1", "vqeg_hd3", "vqeg_frtv1_625_high", "agh_ntia_repeats"]


@pytest.fixture(params=SETS)
def public(request, reference_data):
    stem = reference_data / "ratings" / request.param
    return read_votes(f"{stem}.csv"), json.loads(stem.with_suffix(".expected.json").read_text())


def test_scores_agree(public):
    ratings, expected = public
    results = analyze(ratings, reject="none")
    for key in ("mos", "sd", "n", "dmos"):
        ours = {row["stimulus"]: row[key] for row in results["stimuli"] if row[key] is not None}
        assert ours == pytest.approx(expected.get(key, {}), abs=1e-9)
    assert {row["observer"]: row["bias"] for row in results["observers"]} == pytest.approx(
        expected["p913_bias"], abs=1e-9
    )


def test_intervals_count_observers_not_repeats(public):
    ratings, _ = public
    for index, row in enumerate(analyze(ratings, reject="none")["stimuli"]):
        own = ratings.where(ratings.stimulus == index)
        votes = [own.score[own.observer == observer] for observer in set(own.observer)]
        if len({len(repeats) for repeats in votes}) == 1:
            means = [repeats.mean() for repeats in votes]
            assert row["ci95"] == pytest.approx(stats.t.ppf(0.975, len(means) - 1) * stats.sem(means), abs=1e-9)


def test_bt500_rejects_the_same_observers(public):
    ratings, expected = public
    rejected = [row for row in analyze(ratings)["observers"] if row["rejected"]]
    assert [row["observer"] for row in rejected] == sorted(expected["bt500_rejected"])
    assert all(f" of {row['n']} votes" in row["reason"] for row in rejected)


def test_a_sparse_crowd_is_analysed(reference_data):
    results = analyze(read_votes(reference_data / "ratings/vcc2018_crowd.csv"), reject="none")
    assert sum(row["n"] for row in results["stimuli"]) == 54_040
    assert all(1 <= row["mos"] <= 5 for row in results["stimuli"])
