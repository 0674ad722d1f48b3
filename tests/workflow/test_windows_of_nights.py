"""Nights in windows, from their files to a finding that a variant and the spectral check measure again."""

import numpy as np
import pandas as pd
import pytest

from eegcomplexity import load_study

from ..recordings import write_edf
from ..runs import snakemake

pytestmark = pytest.mark.slow


def test_a_series_that_smooths_the_signal_is_a_finding(tmp_path):
    rng = np.random.default_rng(0)
    for subject in "abcde":
        dose, noise = rng.uniform(0, 1, 12), rng.normal(0, 20, 12_000)
        write_edf(tmp_path / f"{subject}.edf", [noise + dose.repeat(1000) * np.roll(noise, 1)], ["Cz"], seconds=120)
        pd.DataFrame({"time_s": 10 * np.arange(12), "dose": dose}).to_csv(tmp_path / f"{subject}.csv", index=False)
        (tmp_path / f"{subject}.txt").write_text("W\nN2\nREM\nN2\n")
    snakemake(
        tmp_path,
        "sensitivity",
        recordings="{subject}.edf",
        stages={"files": "{subject}.txt"},
        windows={"seconds": 10, "series": "{subject}.csv"},
        analyses=["standard"],
        outputs="lean",
        statistics={"spectral_check": True, "exploratory_only": ["conditions"], "permutations": 19},
        sensitivity=[{"name": "short", "standard": {"epoch_s": 2}}],
    )
    study = load_study(tmp_path / "results/study")
    windows = study["windows"].query("subject == 'a' and channel == 'all'").sort_values("start_s")
    assert windows["condition"].tolist() == np.repeat(["W", "N2", "REM", "N2"], 3).tolist()
    (finding,) = study["findings"].itertuples()
    assert (finding.term, finding.n, finding.verdict, finding.spectral_verdict) == ("dose", 5, "robust", "spectrum")
    assert "falls with dose" in finding.sentence
    effects = study["sensitivity"].set_index("variant")["effect"]
    assert 0 > effects["short"] != effects["primary"]
    assert len(study.plot("windows-mean").axes) == 1
