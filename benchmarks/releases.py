"""The checkout against the releases, on the same studies and with the same Python."""

import subprocess
import time
from dataclasses import dataclass, field

from eegcomplexity.analyses.registry import NAMES
from eegcomplexity.core.analysis import RecordingStep, SharedProperties
from eegcomplexity.core.errors import StudyError
from eegcomplexity.core.files import ROOT
from eegcomplexity.core.measure import Wanted
from eegcomplexity.core.signal import Signal
from eegcomplexity.pipeline.analysis_steps import load_analysis
from eegcomplexity.pipeline.catalogue import all_tables
from eegcomplexity.pipeline.plan import plan_workflow
from eegcomplexity.pipeline.verify import verify
from eegcomplexity.preprocessing.preprocess import preprocess_files

from .timing import compare_speed, disk_mb
from .workspace import FOUR_ANALYSES, compile_kernels, run_workflow, simulate_cohort, temporary_folder

FIRST_RELEASE, SECOND_RELEASE = "92e71c9", "cbff90f"
_WHOLE_STUDY = {
    "pattern": "{group}/{subject}_{condition}.edf",
    "analyses": list(NAMES),
    "preprocess": {"ica": True, "reject_rule": "calibrated"},
    "harmonise": ["duration"],
    "sensitivity": [{"name": "average_reference", "preprocess": {"rereference": "average"}}],
}


def against_first_release(_data):
    with temporary_folder() as folder:
        release = install_release(FIRST_RELEASE, folder / "release")
        long_recordings = simulate_cohort(folder / "long", 4, ["open", "closed"], duration_s=300, sfreq=1000)
        long_recordings["preprocess"] = {"reject_artifacts": False}
        yield from compare("5 simulated minutes at 1000 Hz", long_recordings, release)


def against_second_release(data):
    """Take the depression cohort to its report, with ICA, harmonised lengths and a variant."""
    settings = _WHOLE_STUDY | {"recordings": str(data.resolve() / "depression")}
    with temporary_folder() as folder:
        release = install_release(SECOND_RELEASE, folder / "release")
        before = run_workflow(folder / "before", "report", settings, root=release)
        yield f"the input: {disk_mb(data / 'depression'):.0f} MB"
        yield f"commit {SECOND_RELEASE}: {describe_run(before, folder / 'before')}"
        for outputs in ("lean", "full"):
            now = run_workflow(folder / outputs, "report", settings | {"outputs": outputs})
            yield f"{outputs}: {describe_run(now, folder / outputs)}, {compare_speed(now, before)}"
        yield describe_agreement(folder / "full/results/study", folder / "before/results/study")


def describe_run(usage, folder):
    return f"{usage.wall_s:.0f} s, {usage.cpu_s:.0f} s of CPU, {disk_mb(folder / 'results'):.0f} MB"


def install_release(commit, folder):
    """Extract a release, and compile its kernels and the checkout's."""
    folder.mkdir()
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
    compile_kernels(folder, FOUR_ANALYSES if commit == FIRST_RELEASE else NAMES)
    check_library_was_imported(folder)
    compile_kernels()
    return folder


def check_library_was_imported(release):
    """Make sure that a run used the release's library, although the checkout's is the one installed.

    Python leaves bytecode beside each module that it imports. Only the Snakefile imports the first of these, and
    only a job the second.
    """
    library = release / "workflow/eegcomplexity"
    for bytecode in ("study/__pycache__/plan.*.pyc", "numerics/__pycache__/compiled.*.pyc"):
        if not any(library.glob(bytecode)):
            raise RuntimeError(f"The release did not import its own library: {library / bytecode} is missing.")


def compare(cohort, settings, release):
    """Run a study to its tables with the first release, then with the checkout, then in this process."""
    settings = settings | {"analyses": FOUR_ANALYSES}
    plan = plan_workflow(settings)
    with temporary_folder() as folder:
        before = run_workflow(folder / "first_release", "tables", settings, root=release)
        now = run_workflow(folder / "checkout", "tables", settings)
        yield f"{cohort}, {len(plan.study.entries)} recordings, to the tables on 2 cores"
        yield f"  commit {FIRST_RELEASE}: {before.wall_s:.1f} s, {before.cpu_s:.1f} s of CPU"
        yield f"  the checkout: {now.wall_s:.1f} s, {now.cpu_s:.1f} s of CPU"
        yield f"  {compare_speed(now, before)}"
        results = plan.study.results
        yield f"  {describe_agreement(folder / 'checkout' / results, folder / 'first_release' / results)}"
    computing_s = computing_cpu_s(plan)
    yield f"  preprocessing and the recording steps in one warm process: {computing_s:.1f} s of CPU"
    yield f"  {1 - computing_s / now.cpu_s:.0%} of the checkout's CPU is not that computing"


def describe_agreement(results, reference):
    """Give `verify`'s verdict. A difference does not end the benchmark, whose other figures are still wanted."""
    paths = {}
    for name, table in all_tables().items():
        if (results / table.file).is_file():
            paths[name] = str(results / table.file)
    try:
        return verify(paths, str(reference))
    except StudyError as error:
        return f"FAILED: {error}"


def computing_cpu_s(plan):
    """Time the work that each recording needs, with no imports, no cohort steps and no files written."""
    entries = list(plan.study.entries.values())
    _compute(entries[:1], plan.settings)
    start = time.process_time()
    _compute(entries, plan.settings)
    return time.process_time() - start


@dataclass
class _Recording:
    identity: dict
    signal: Signal
    frames: dict = field(default_factory=dict)
    wanted = Wanted()

    def rows(self, name):
        return self.frames[name]


def _compute(entries, settings):
    signals, channel_sets = [], []
    for entry in entries:
        signal, log = preprocess_files(entry.selection, settings)
        signals.append(signal)
        channel_sets.append(set(log.recorded_channels))
    shared = SharedProperties(
        channels=sorted(set.intersection(*channel_sets)),
        sfreq=min(signal.sfreq for signal in signals),
        durations_s=sorted(signal.masks.n_samples / signal.sfreq for signal in signals),
    )
    available = settings.for_steps(shared)

    steps = []
    for name in settings.analyses_in_order:
        for step in load_analysis(name).steps:
            if isinstance(step, RecordingStep):
                steps.append((step, step.settings.select(available)))
    for entry, signal in zip(entries, signals, strict=True):
        recording = _Recording(entry.identity, signal)
        for step, step_settings in steps:
            recording.frames |= step.run(recording, step_settings)
