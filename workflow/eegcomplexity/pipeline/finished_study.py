"""A finished study as others may know it: from stats/findings.tsv and provenance.json, which hold no one's values."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import Any

import pandas as pd

from eegcomplexity.core.errors import StudyError
from eegcomplexity.core.files import read_json
from eegcomplexity.core.names import ALL
from eegcomplexity.pipeline.catalogue import all_tables
from eegcomplexity.pipeline.measures import list_measures, load_measures
from eegcomplexity.pipeline.plan import list_shared_files
from eegcomplexity.pipeline.variants import flatten
from eegcomplexity.readers.formats import SUFFIXES, recording_suffix
from eegcomplexity.settings import Settings, resolve
from eegcomplexity.stats.comparisons import SERIES
from eegcomplexity.tables.files import read_table
from eegcomplexity.tables.schema import FORMAT_VERSION

# These settings of `preprocess` suit a cohort's files. They say nothing of how it is cleaned.
OF_THE_FILES = {"recorded_band_hz", "mains_hz", "resample_hz"}
RATE, PASS_BAND, CHANNELS = "the sampling rate in Hz", "the pass band in Hz", "the channels"
# The edges of a pass band are estimates, so those within this ratio are alike.
_ALIKE_EDGES = 1.15
# BIDS's tables and BrainVision's header can be the same in two cohorts that share no recording.
_HOLDS_NO_SAMPLES = re.compile(r"(?i)(participants|_(channels|electrodes|events|scans|sessions))\.tsv$|\.vhdr$")


@dataclass(frozen=True)
class FinishedStudy:
    folder: Path
    findings: pd.DataFrame
    provenance: Mapping[str, Any]

    @cached_property
    def settings(self) -> Settings:
        return resolve(self.provenance["settings"])

    @property
    def sfreq(self) -> float:
        return float(self.provenance["common"]["sfreq"])

    @property
    def signals(self) -> dict[str, Any]:
        """The `band_hz`, `channels` and `seconds` that were analysed. Earlier releases tell only the band's limits."""
        steps, harmonised = self.settings.preprocess, self.provenance["harmonised_to"] or {}
        low_hz, high_hz = steps.recorded_band_hz or (0, self.sfreq / 2)
        limits_hz = [max(low_hz, steps.highpass_hz or 0), min(high_hz, steps.lowpass_hz or high_hz, self.sfreq / 2)]
        return dict(self.provenance.get("signals") or {"band_hz": harmonised.get("band_hz") or limits_hz})

    @property
    def regions(self) -> dict[str, list[str]]:
        return {region.name: region.channels for region in self.settings.regions}

    @cached_property
    def recordings(self) -> dict[str, str]:
        """The name of each file of samples, by its checksum."""
        # A table of participants or of stages may have a recording's suffix.
        others = self.provenance.get("tables_read") or [self.settings.participants, self.settings.bad_spans]
        other_names = {PurePosixPath(path).name for path in others if path}
        recordings = {}
        for path, checksum in self.provenance["inputs_sha256"].items():
            file = PurePosixPath(path)
            is_other = file.name in other_names or _HOLDS_NO_SAMPLES.search(file.name)
            if recording_suffix(file) in (*SUFFIXES, ".bin") and not is_other:
                recordings[checksum] = file.name
        return recordings

    def define(self, name: str, channel: str) -> dict[str, Any]:
        """List all that decides what a measure means here, each thing under the name that a reader knows it by."""
        settings = self.settings
        (measure,) = (measure for measure in list_measures(settings) if measure.name == name)
        analysis, of_analysis = load_measures(measure.analysis), settings.of_analysis(measure.analysis)
        cleaning = settings.preprocess.model_dump(mode="json", exclude={*OF_THE_FILES, "ica_precision"})
        definition = dict(flatten({"preprocess": cleaning} | of_analysis.plain()))
        for control in analysis.controls.keys() - {measure.control}:
            del definition[f"{measure.analysis}.{control}"]
        if not measure.spectral:
            definition[RATE] = min(self.sfreq, analysis.highest_sfreq(of_analysis) or self.sfreq)
        if not measure.of_own_bands:
            definition[PASS_BAND] = self.signals["band_hz"]
        if (self.findings["kind"] == SERIES).any():
            definition["windows.seconds"] = settings.windows.seconds
        if channels := self.signals.get("channels") if channel == ALL else self.regions.get(channel):
            definition[CHANNELS] = channels
        return definition


def read_finished_study(folder: Path) -> FinishedStudy:
    findings_file, provenance_file = list_shared_files(folder)
    try:
        provenance = read_json(provenance_file)
        findings = read_table(findings_file, all_tables()["findings"])
    except ValueError as error:
        raise StudyError(f"The findings or provenance in {folder} are not as a study wrote them: {error}") from error
    if provenance["format_version"] > FORMAT_VERSION:
        raise StudyError(f"{folder} is in a newer format than this version reads.")
    # Earlier releases tested only pooled values, and made no spectral check.
    findings = findings.reindex(columns=list(all_tables()["findings"].columns))
    return FinishedStudy(folder, findings.assign(channel=findings["channel"].astype("str").fillna(ALL)), provenance)


def describe_differences(definitions: Sequence[Mapping[str, Any]]) -> list[str]:
    """Say in what the definitions differ, with each one's value in turn. What only some of them know is left out."""
    differences = []
    for name in definitions[0]:
        values = [definition[name] for definition in definitions if name in definition]
        if name == PASS_BAND:
            if any(max(edges) > _ALIKE_EDGES * min(edges) for edges in zip(*values, strict=True)):
                differences.append(f"{name} ({' against '.join(f'{low:.3g}-{high:.3g}' for low, high in values)})")
        elif name == CHANNELS:
            if unshared := set().union(*values) - set(values[0]).intersection(*values):
                differences.append(f"{name} (not all have {', '.join(sorted(unshared))})")
        elif any(value != values[0] for value in values):
            spelt = [f"{value:g}" if isinstance(value, float) else json.dumps(value) for value in values]
            differences.append(f"{name} ({' against '.join(spelt)})".replace('"', ""))
    return differences
