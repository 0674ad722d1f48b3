"""What became of each recording when it was filtered, and what the usable ones have in common."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from eegcomplexity.core.analysis import SharedProperties
from eegcomplexity.core.channel_names import OWN_AVERAGE
from eegcomplexity.core.errors import StudyError, listing
from eegcomplexity.core.files import read_record
from eegcomplexity.core.segments import as_segments
from eegcomplexity.core.signal import Masks
from eegcomplexity.core.warning_record import Severity, StudyWarning

OUTCOMES_FILE = "outcomes.json"
_MOST_REASONS_SHOWN = 20


@dataclass(frozen=True)
class SignalHeader:
    """All of a `Signal` but its samples. Each of `masks` is (kind, channel, segments)."""

    names: list[str]
    sfreq: float
    n_samples: int
    calibrated: bool
    intracranial: bool
    band_hz: list[float]
    notches_hz: list[list[float]]
    masks: list[tuple[str, str, list[list[int]]]]
    cutoff_hz: float | None = None
    clock: list[list[float]] = field(default_factory=lambda: [[0.0, 0.0]])

    def read_masks(self) -> Masks:
        return Masks(self.n_samples, {(kind, channel): as_segments(pairs) for kind, channel, pairs in self.masks})


@dataclass(frozen=True)
class FilterOutcome:
    """What became of one recording. It has no `header` if it was excluded, and `reason` then says why.

    With `signal_sha256` in it, a batch's folder changes whenever one of its signals does. `left_out` names the
    channels that were not analysed, but for those that nobody expects to be, such as an ECG. A sleep stage
    that its night lacks `is_absent`.
    """

    identity: dict[str, str]
    reason: str
    header: SignalHeader | None = None
    recorded_channels: list[str] = field(default_factory=list)
    signal_sha256: str = ""
    inputs_sha256: dict[str, str] = field(default_factory=dict)
    left_out: list[str] = field(default_factory=list)
    reference: str = ""
    is_absent: bool = False


@dataclass(frozen=True)
class CohortSummary:
    """`usable` names the recordings that were not excluded, in the order of the tables."""

    usable: list[str]
    n_excluded: int
    n_with_notes: int
    shared: SharedProperties
    warnings: list[StudyWarning]


def signal_file(folder: Path | str, recording: str) -> Path:
    """Name a recording's signal, given its batch's folder: work/STEP/BATCH has its signals in STEP/."""
    return Path(folder).parents[2] / Path(folder).parent.name / f"{recording}_eeg.fif"


def read_outcomes(*folders: Path | str, without: Collection[str] = ()) -> dict[str, FilterOutcome]:
    """Read what became of the recordings of these batches, by name and in the order of the tables."""
    outcomes: dict[str, FilterOutcome] = {}
    for folder in folders:
        outcomes |= read_record(Path(folder, OUTCOMES_FILE), dict[str, FilterOutcome])
    names = sorted(outcomes.keys() - without, key=lambda name: tuple(outcomes[name].identity.values()))
    return {name: outcomes[name] for name in names}


def summarise_cohort(
    outcomes: Mapping[str, FilterOutcome], stop_if_excluded: bool, n_set_aside: int = 0
) -> CohortSummary:
    """`n_set_aside` counts the further recordings that the user excludes, whose outcomes count for nothing."""
    usable = {name: outcome for name, outcome in outcomes.items() if outcome.header}
    exclusions = [outcome.reason for outcome in outcomes.values() if not outcome.header and not outcome.is_absent]
    if not usable:
        raise _refusal("No recording is usable", exclusions)
    if exclusions and stop_if_excluded:
        raise _refusal(f"{len(exclusions)} of {len(outcomes)} recordings cannot be used", exclusions)

    headers = [outcome.header for outcome in usable.values() if outcome.header]
    channels: list[str] | None = None
    warnings: list[StudyWarning] = []
    if not any(header.intracranial for header in headers):
        channels, warnings = _common_channels([set(outcome.recorded_channels) for outcome in usable.values()])
        warnings += _warn_of_references(list(usable.values()), channels)
    warnings += _warn_of_left_out(list(usable.values()))
    rates = sorted({header.sfreq for header in headers})
    if len(rates) > 1:
        text = (
            f"Sampling rates differ ({listing(f'{rate:g}' for rate in rates)} Hz). Ordinal patterns are counted at a "
            f"common rate, and spectra are used up to {rates[0] / 2:g} Hz only."
        )
        warnings.append(StudyWarning(text, f"preprocess.resample_hz: {rates[0]:g}"))
    if n_uncalibrated := sum(not header.calibrated for header in headers):
        text = (
            f"The unit is unknown in {n_uncalibrated} of {len(headers)} recordings. Amplitude thresholds in µV were "
            "not applied to them, and their absolute power and offset are in arbitrary units."
        )
        warnings.append(StudyWarning(text, "unit", advice="For MATLAB, NumPy and text files it is matrix.unit."))
    durations_s = sorted(header.n_samples / header.sfreq for header in headers)
    return CohortSummary(
        usable=list(usable),
        n_excluded=len(outcomes) - len(usable) + n_set_aside,
        n_with_notes=sum(bool(outcome.reason) for outcome in usable.values()),
        shared=SharedProperties(channels, rates[0], durations_s),
        warnings=warnings,
    )


def _warn_of_references(outcomes: Sequence[FilterOutcome], common_channels: list[str] | None) -> list[StudyWarning]:
    counts = Counter(outcome.reference for outcome in outcomes if outcome.reference)
    if len(counts) < 2:
        return []
    each = "; ".join(f"{reference} in {count}" for reference, count in counts.most_common())
    text = f"The recordings have different references: {each}. That alone changes every measure."
    if common_channels and all(reference.startswith(OWN_AVERAGE) for reference in counts):
        setting = f"channels.include: [{', '.join(common_channels)}]"
        return [StudyWarning(text, setting, advice="The averages then cover the same channels.")]
    advice = "The column reference of tables/quality.tsv gives each recording's."
    return [StudyWarning(text, "preprocess.rereference: average", Severity.SERIOUS, advice)]


def _warn_of_left_out(outcomes: Sequence[FilterOutcome]) -> list[StudyWarning]:
    names = dict.fromkeys(name for outcome in outcomes for name in outcome.left_out)
    if not names:
        return []
    n_recordings = sum(bool(outcome.left_out) for outcome in outcomes)
    text = f"Not analysed as EEG, in {n_recordings} of {len(outcomes)} recordings: {listing(names, 20)}."
    return [StudyWarning(text, "channels.include", Severity.NOTE, "tables/channels.tsv says why each was left out.")]


def _refusal(heading: str, reasons: Sequence[str]) -> StudyError:
    reasons = list(dict.fromkeys(reasons))
    more = ["..."] if len(reasons) > _MOST_REASONS_SHOWN else []
    return StudyError("\n  ".join([f"{heading}:", *reasons[:_MOST_REASONS_SHOWN], *more]))


def _common_channels(recorded: Sequence[set[str]]) -> tuple[list[str] | None, list[StudyWarning]]:
    """Find the channels to pool over, and a warning if they differ. None means each recording's own.

    Bad channels count as recorded, so one that is bad in one participant is not lost to all.
    """
    common, every = set.intersection(*recorded), set.union(*recorded)
    if common == every:
        return None, []
    if not common:
        text = "The recordings have no channel in common, so each is pooled over its own channels."
        advice = "Check the channels' names in tables/channels.tsv, and read docs/recordings.md#channels."
        return None, [StudyWarning(text, severity=Severity.SERIOUS, advice=advice)]
    text = (
        f"Channels differ between recordings. Pooled values use the {len(common)} in common, "
        f"which leaves out {listing(sorted(every - common), 20)}."
    )
    advice = "If a few recordings lack them, leave those out with `exclude`."
    return sorted(common), [StudyWarning(text, severity=Severity.NOTE, advice=advice)]
