from dataclasses import replace

from eegcomplexity.core.files import to_plain
from eegcomplexity.preprocessing.settings import ComponentFitSettings, FilterStepSettings
from eegcomplexity.study.entries import Entry


rule fit_components:
    """Fit and label a batch's independent components. Which of them to remove is for `filter_recording` to decide."""
    input:
        lambda wildcards: as_inputs(raw_files(wildcards)),
        recheck=recheck("fit_components"),
    output:
        directory(f"{WORK}/components/{{batch}}"),
    log:
        f"{LOGS}/fit_components/{{batch}}.log",
    conda:
        "../../envs/signal.yaml"
    threads: workers
    resources:
        mem_mb=batch_memory(2000, 13, raw_files),
        runtime=batch_minutes(15, 0.5, raw_files),
    params:
        selections=lambda wildcards: {
            name: to_plain(replace(entry.selection, component_choices=()))
            for name, entry in batch_entries(wildcards).items()
        },
        files=raw_files,
        settings=settings(ComponentFitSettings),
        code=code_digest("fit_components.py"),
    script:
        "../../scripts/fit_components.py"


rule filter_recording:
    """Read, mask and filter a batch of recordings, or record why one cannot be used."""
    input:
        lambda wildcards: as_inputs(raw_files(wildcards)),
        components=batch_folder("components") if SETTINGS.preprocess.ica else [],
        recheck=recheck("filter_recording"),
    output:
        directory(f"{WORK}/filtered/{{batch}}"),
    log:
        f"{LOGS}/filter_recording/{{batch}}.log",
    conda:
        "../../envs/signal.yaml"
    threads: workers
    resources:
        mem_mb=batch_memory(1200, 13, raw_files),
        runtime=batch_minutes(5, 0.05, raw_files),
    params:
        entries=lambda wildcards: to_plain(batch_entries(wildcards), dict[str, Entry]),
        files=raw_files,
        simulated=SIMULATED,
        keep=BRANCH.keeps_signals("filtered"),
        settings=settings(FilterStepSettings),
        code=code_digest("filter_recording.py"),
    script:
        "../../scripts/filter_recording.py"


rule filtered_signal:
    """One recording's filtered signal as a target. A rule cannot list a batch's files among its outputs."""
    input:
        filtered=batch_with_signal,
    output:
        update(f"{RESULTS}/filtered/{{recording,sub-[^/.]+}}_eeg.fif"),
    log:
        f"{LOGS}/filtered_signal/{{recording}}.log",
    localrule: True
    conda:
        "../../envs/signal.yaml"
    params:
        simulated=SIMULATED,
    script:
        "../../scripts/check_signal.py"
