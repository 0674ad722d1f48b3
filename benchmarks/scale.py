"""How time, memory and disk grow with the number of recordings, their length, and the size of the design."""

import pickle
import sys

from eegcomplexity.analyses.registry import NAMES
from eegcomplexity.core.files import ROOT, read_yaml
from eegcomplexity.settings import merge
from eegcomplexity.simulate.cohort import PATTERN

from .timing import disk_mb, measure
from .workspace import compile_kernels, run_workflow, simulate_cohort, temporary_folder
from tests.cohorts import null_cohort

_SMALL_COHORT, _LARGE_COHORT, _DRY_RUN_PARTICIPANTS = 20, 200, 2500
_STAGES = ("filtered", *NAMES, "tables", "statistics", "report")
_RUN_STATISTICS = """
import pickle, sys
from tests.cohorts import statistics
with open(sys.argv[1], "rb") as file:
    statistics(pickle.load(file), settings={"permutations": 999})
"""


def cohort_size(_data):
    compile_kernels()
    small = _run_demo_design(_SMALL_COHORT)
    yield from _list_figures(f"{_SMALL_COHORT} recordings", small, "{:.0f}")
    large = _run_demo_design(_LARGE_COHORT)
    yield from _list_figures(f"{_LARGE_COHORT} recordings", large, "{:.0f}")
    growth = {name: large[name] / small[name] for name in small}
    yield from _list_figures(f"growth, with {_LARGE_COHORT // _SMALL_COHORT} times the recordings", growth, "×{:.1f}")


def _run_demo_design(n_recordings):
    """Run every analysis on recordings like the demo's, stage by stage."""
    demo = read_yaml(ROOT / "config/studies/demo.yaml")
    conditions = [condition["name"] for condition in demo["conditions"]]
    with temporary_folder() as folder:
        cohort = simulate_cohort(folder / "raw", n_recordings // len(conditions), conditions, duration_s=60, sfreq=250)
        settings = demo | cohort | {"analyses": list(NAMES), "simulate": {}}
        usages = {stage: run_workflow(folder, stage, settings) for stage in _STAGES}
        results = folder / "results" / settings["study"]
        return {f"CPU of {stage} (s)": usage.cpu_s for stage, usage in usages.items()} | {
            "time (s)": sum(usage.wall_s for usage in usages.values()),
            "largest process (MB)": max(usage.peak_mb for usage in usages.values()),
            "input (MB)": disk_mb(folder / "raw"),
            "results, with work/ (MB)": disk_mb(results),
            "work/ (MB)": disk_mb(results / "work"),
        }


def _list_figures(heading, figures, number_format):
    yield heading
    for name, value in figures.items():
        yield f"  {name}: {number_format.format(value)}"


def dry_run(_data):
    """Every recording is a link to one file, since the plan depends on their sizes."""
    with temporary_folder() as folder:
        simulate_cohort(folder / "raw", 1, ["rest"], duration_s=60, sfreq=250)
        (recording,) = folder.glob("raw/*.edf")
        for number in range(_DRY_RUN_PARTICIPANTS):
            for condition in ("open", "closed"):
                (folder / PATTERN.format(subject=f"p{number}", condition=condition)).hardlink_to(recording)
        usage = run_workflow(folder, "--dry-run", {"recordings": PATTERN})
    yield f"{2 * _DRY_RUN_PARTICIPANTS:,} new recordings: {usage.wall_s:.0f} s, {usage.peak_mb:.0f} MB"


def recording_length(_data):
    compile_kernels()
    for minutes in (5, 50):
        with temporary_folder() as folder:
            settings = simulate_cohort(folder / "raw", 1, ["closed"], duration_s=60 * minutes, sfreq=1000)
            usage = run_workflow(folder, "tables", settings, cores=1)
        signal_mb = 20 * 60_000 * minutes * 8 / 1e6
        limit_mb = 3 * signal_mb + 500
        yield (
            f"{minutes} minutes of 20 channels at 1000 Hz: {usage.wall_s:.0f} s on one core, "
            f"peak {usage.peak_mb:.0f} MB (limit {limit_mb:.0f})"
        )


def adults_design(_data):
    """The adults paper's participants, conditions and settings, with a minute of each condition."""
    conditions = ["open", "closed", "slow", "fast", "sums", "oddball", "music"]
    compile_kernels()
    with temporary_folder() as folder:
        cohort = simulate_cohort(folder / "raw", 66, conditions, duration_s=60, sfreq=1000)
        # The paper has no patients, so the simulated column `group` is not used.
        changes = {"preprocess": {"mains_hz": 50}, "statistics": {"groups": ["sex"]}}
        settings = merge(read_yaml(ROOT / "config/studies/adults.yaml"), cohort | changes)
        for stage in ("filtered", "intervals", "qstat", "spectra", "tables", "statistics", "figures", "report"):
            before_mb = disk_mb(folder / "results")
            usage = run_workflow(folder, stage, settings)
            added_mb = disk_mb(folder / "results") - before_mb
            yield f"{stage}: {usage.wall_s:.0f} s, largest process {usage.peak_mb:.0f} MB, {added_mb:.0f} MB of disk"


def statistics(_data):
    channels = [f"c{number}" for number in range(20)]
    measures = [f"m{number}" for number in range(36)]
    frames = null_cohort(70, list("abcdefg"), channels, measures=measures)
    # One channel in fifty recordings is bad, which splits the tests by their missing participants.
    is_bad = frames["measures"].groupby(["subject", "condition", "channel"]).ngroup() % 1051 == 0
    frames["measures"] = frames["measures"][~is_bad]
    with temporary_folder() as folder:
        (folder / "frames.pickle").write_bytes(pickle.dumps(frames))
        usage = measure([sys.executable, "-c", _RUN_STATISTICS, folder / "frames.pickle"], ROOT)
    yield f"70 participants, 7 conditions, 20 channels, 36 measures: {usage.wall_s:.0f} s, {usage.peak_mb:.0f} MB"
