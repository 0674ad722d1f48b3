"""A study of eight participants with made-up tables, of whom the last two were excluded."""

import json
from functools import cache

import pandas as pd

from eegcomplexity.pipeline.catalogue import study_tables
from eegcomplexity.preprocessing.pictures import picture_recording
from eegcomplexity.preprocessing.preprocess import preprocess_raw
from eegcomplexity.readers.load import load_raw
from eegcomplexity.report.page import render_report
from eegcomplexity.settings import resolve
from eegcomplexity.stats.results import Results
from eegcomplexity.study.design import Design
from eegcomplexity.study.tables import participant_columns
from eegcomplexity.tables.files import with_columns, write_table

from .made_up_findings import finding, variant
from .stored import ORDINARY
from tests.recordings import as_raw, eeg

SUBJECTS = [f"p{number}" for number in range(1, 9)]
RECORDINGS = {"subject": SUBJECTS, "session": "n/a", "condition": "rest", "run": "n/a"}
DESIGN = Design(
    ["rest"],
    {"group": ["C", "P"]},
    ["age"],
    numbers=["age", "scan_id"],
    level_names={"group": {"C": "Controls", "P": "Patients"}},
)
PARTICIPANTS = {
    "subject": SUBJECTS,
    "session": "n/a",
    "group": list("CCCPPPPC"),
    "age": [20, 30, 40, 50, 70, None, 99, 99],
    "hand": ["left", "right", "right", "right", "right", None, "left", "left"],
    "scan_id": [101.0, 102, 103, 104, 105, 106, 107, 108],
    "remark": [f"remark {number}" for number in range(8)],
    "surname": ["Lee", "Kim"] * 4,
}
QUALITY = ORDINARY | RECORDINGS | {"status": ["ok"] * 6 + ["excluded"] * 2, "reason": [""] * 6 + ["broken", "short"]}


def judged(rank, verdict="robust", **changes):
    words = {"measure": f"m{rank}", "sentence": f"Sentence {rank}.", "test": "welch_t", "verdict": verdict}
    return finding(rank, **(words | {"n": 6, "p_adjusted": 0.012} | changes))


def tried(rank, name, choice, effect=1.0, **changes):
    return variant(name, choice, effect, measure=f"m{rank}", **changes)


def small_study(folder, settings=None, design=DESIGN, **changes):
    """Tables that neither `changes` nor this module gives have no rows."""
    measures = RECORDINGS | {"subject": SUBJECTS[:6], "analysis": "standard", "measure": "dfa", "channel": "all"}
    given = {"participants": PARTICIPANTS, "quality": QUALITY, "measures": measures | {"value": 1.0}} | changes
    paths = {}
    for name, table in study_tables(["standard"]).items():
        frame = pd.DataFrame(given.get(name, {}))
        if name == "participants":
            table = with_columns(table, participant_columns(frame))
        paths[name] = str(folder / table.file)
        write_table(paths[name], table, frame)
    return Results(paths, design, resolve({"analyses": ["standard"]} | (settings or {})).plain(), simulated=False)


@cache
def pictures():
    raw, settings = as_raw(eeg(10)), resolve({})
    recorded = load_raw(raw, settings)
    return json.loads(picture_recording(preprocess_raw(raw, settings)[0], recorded)["pictures"]["json"].item())


def render(results, warnings=(), doubts=(0,) * 8, n_with_traces=1):
    code = {"version": "1", "digest": "0", "commit": ""}
    provenance = {"simulated": False, "code": code, "format_version": 1}
    provenance |= {"packages": {}, "inputs_sha256": {}, "common": {"channels": None, "sfreq": 250}}
    drawn = {
        (name, "n/a", "rest", "n/a"): pictures() | {"doubt": doubt}
        for name, doubt in zip(SUBJECTS, doubts, strict=True)
    }
    return render_report(
        results,
        provenance=provenance,
        warnings=warnings,
        figure_folder=None,
        reasons_not_drawn={},
        pictures=drawn,
        n_with_traces=n_with_traces,
    )
