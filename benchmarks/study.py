"""The workflow against a plain script. Each does all of its work on the same real recordings."""

import os
import shutil
import sys

import numpy as np
import pandas as pd

from eegcomplexity.core.files import read_json
from eegcomplexity.tables.files import read_table

from . import plain_script
from .timing import compare_speed, measure
from .workspace import FOUR_ANALYSES, compile_kernels, run_workflow, temporary_folder

# As many as the script gets through in about 6 minutes. RECORDINGS=all, or another number, overrides it.
_N_RECORDINGS = 18

# The script looks for no faults and no filters in a recording, so here the workflow has all of it to get through too.
SETTINGS = {
    "recordings": "{subject}_{condition}.edf",
    "analyses": FOUR_ANALYSES,
    "channels": {"exclude": ["23A-23R", "24A-24R"]},
    "preprocess": {
        "mains_hz": plain_script.LINE_HZ,
        "recorded_band_hz": [0.5, 80],
        "reject_artifacts": False,
        "mask_flat": False,
        "drop_bad_channels": False,
    },
    # The script makes none of these surrogates.
    "qstat": {"tail_surrogates": 0},
    "attractors": {"n_windows": plain_script.N_WINDOWS, "n_surrogates": 0},
}


def against_plain_script(data):
    cohort = sorted(data.glob("depression/*/*.edf"), key=lambda file: file.name)
    wanted = os.environ.get("RECORDINGS", _N_RECORDINGS)
    chosen = cohort if wanted == "all" else cohort[: int(wanted)]
    yield (
        f"the first {len(chosen)} by name of the depression cohort's {len(cohort)} recordings, "
        f"{chosen[0].stem} to {chosen[-1].stem}, on 2 cores"
    )
    compile_kernels()
    with temporary_folder() as folder:
        files = [shutil.copy(file, folder) for file in chosen]
        workflow = run_workflow(folder, "tables", SETTINGS)
        yield f"the workflow, to its tables: {workflow.wall_s:.1f} s, {workflow.cpu_s:.1f} s of CPU"
        script = measure([sys.executable, plain_script.__file__, *files], folder)
        yield f"the plain script: {script.wall_s:.1f} s, {script.cpu_s:.1f} s of CPU"
        yield compare_speed(workflow, script)
        yield from describe_differences(folder / "results/study/tables", sorted(folder.glob("*_*.json")))


def describe_differences(tables, script_files):
    """Say whether the two did compute the same numbers."""
    workflow = _summarise_tables(tables)
    script = pd.DataFrame({file.stem: _summarise_script(read_json(file)) for file in script_files}).T
    for name in workflow:
        # A value that either lacks makes the difference NaN.
        differences = (workflow[name] - script[name]).abs().to_numpy()
        yield (
            f"{name}: {workflow[name].mean():.4g} on average. The script's differs by "
            f"{np.median(differences):.2g} in the median recording, and by {differences.max():.2g} at most"
        )


def _summarise_tables(tables):
    def mean(table, column, **where):
        rows = read_table(tables / f"{table}.tsv", **where)
        return rows.groupby(rows["subject"] + "_" + rows["condition"])[column].mean()

    return pd.DataFrame(
        {
            "channels": mean("quality", "n_channels"),
            "pooled q": mean("qfit", "q", channel="all", estimator="likelihood"),
            "Shannon complexity": mean("renyi", "complexity", channel="all", dimension=6, q=1),
            "its mean over delays": mean("renyi_delays", "complexity", dimension=6),
            "mean ADF statistic": mean("renyi_channels", "adf_statistic"),
            "exponent": mean("aperiodic", "exponent", channel="all"),
            "mean dimension": mean("attractors", "dimension"),
            "mean score": mean("coupling", "score"),
        }
    )


def _summarise_script(results):
    _, complexity_by_order = np.transpose(results["renyi"]["curves"]["6"])
    _, complexity_by_delay = np.transpose(results["renyi"]["scans"]["6"])
    return {
        "channels": len(results["sites"]),
        "pooled q": results["qstat"]["likelihood"]["q"],
        "Shannon complexity": complexity_by_order[plain_script.ORDERS == 1].item(),
        "its mean over delays": complexity_by_delay.mean(),
        "mean ADF statistic": np.mean(results["renyi"]["adf"]),
        "exponent": np.mean(results["spectra"]["exponent"]),
        "mean dimension": np.mean(results["attractors"]["dimension"]),
        "mean score": np.mean(results["attractors"]["score"]),
    }
