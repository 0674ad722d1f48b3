"""The flow of recordings, and the table of participants."""

from dataclasses import replace

from eegcomplexity.report.cohort import tabulate_participants, trace_flow

from .small_study import DESIGN, PARTICIPANTS, QUALITY, RECORDINGS, small_study
from .stored import with_settings


def tabulate(results):
    return tabulate_participants(*with_settings(results))


def test_participants_are_described_by_group_without_identifiers_or_the_excluded(tmp_path):
    (table,) = tabulate(small_study(tmp_path))
    assert table.sizes == [("Controls (C)", 3), ("Patients (P)", 3), ("All", 6)]
    assert [(row.label, *row.cells) for row in table.rows] == [
        ("age, mean (SD)", "30.0 (10.0)", "60.0 (14.1)", "42.0 (19.2)"),
        ("range", "20 to 40", "50 to 70", "20 to 70"),
        ("missing", "0", "1", "1"),
        ("hand, n (%)", "", "", ""),
        ("left", "1 (33%)", "0 (0%)", "1 (20%)"),
        ("right", "2 (67%)", "2 (100%)", "4 (80%)"),
        ("missing", "0", "1", "1"),
        ("Usable signal per recording (s), mean (SD)", *["57.0 (0.0)"] * 3),
        ("Channels analysed, mean (SD)", *["19.0 (0.0)"] * 3),
    ]


def test_participants_without_a_group_have_a_column(tmp_path):
    results = small_study(tmp_path, participants=PARTICIPANTS | {"group": [None, *"CCPPPPC"]})
    assert tabulate(results)[0].sizes[2:] == [("No group", 1), ("All", 6)]
    assert tabulate(replace(results, design=replace(DESIGN, groups={})))[0].sizes == [("All", 6)]


def test_the_flow_accounts_for_every_recording(tmp_path):
    """p7 could not be read, p8 was too short, and p6 too narrow in band."""
    quality = QUALITY | {"status": ["ok"] * 5 + ["excluded"] * 3, "duplicate_of": ["", "subject p1", *[""] * 6]}
    harmonised = RECORDINGS | {"subject": ["p5", "p6", "p8"], "kept": [True, False, False], "seconds_used": [60, 60, 9]}
    measures = RECORDINGS | {"subject": RECORDINGS["subject"][:5], "analysis": "standard", "measure": "dfa"}
    tables = {"quality": quality, "harmonised": harmonised, "measures": measures | {"channel": "all", "value": 1}}
    results = small_study(tmp_path, {"harmonise": ["band", "duration"]}, **tables)
    found, analysed, participants = trace_flow(*with_settings(results))
    assert [step.count for step in (found, analysed, participants)] == [8, 5, 5]
    assert [(loss.count, loss.label, *loss.details) for loss in found.losses] == [
        (1, "excluded: could not be read, or had no usable signal", "group: Controls 0, Patients 1"),
        (1, "excluded: had a pass band or sampling rate too low to harmonise", "group: Controls 0, Patients 1"),
        (1, "excluded: had too little clean signal to harmonise", "group: Controls 1, Patients 0"),
    ]
    assert "Including 1 duplicate of another recording" in analysed.details
    assert [(loss.count, loss.label) for loss in analysed.losses] == [(3, "participants with no usable recording")]
