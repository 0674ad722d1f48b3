"""One night's stages, in each form that people keep them."""

from dataclasses import replace
from datetime import datetime

import mne
import numpy as np
import pytest

from eegcomplexity.core.errors import DataError
from eegcomplexity.core.names import STAGES
from eegcomplexity.readers.selection import Hypnogram, Selection
from eegcomplexity.readers.source import Annotation, Source
from eegcomplexity.readers.timeline import choose_segments

WORDS = ["?", "W", "N1", "N2", "N2", "N3", "N3", "MT", "REM", "REM"]
CODES = [9, 0, 1, 2, 2, 3, 4, 6, 5, 5]
MEANINGS = {"0": "W", "1": "N1", "2": "N2", "3": "N3", "4": "N3", "5": "REM"}
R_AND_K = [f"Sleep stage {stage}" for stage in "?W12234"] + ["Movement time"] + ["Sleep stage R"] * 2
EXPECTED = {"W": [[30, 60]], "N1": [[60, 90]], "N2": [[90, 150]], "N3": [[150, 210]], "REM": [[240, 300]]}
NIGHT = Source([], 300, None, start=datetime(2020, 1, 1, 23, 58))
NSRR = [
    "Unscored|9",
    "Wake|0",
    *(f"Stage {code} sleep|{code}" for code in CODES[2:7]),
    "Movement|6",
    *["REM sleep|5"] * 2,
]


def rows(form, labels=WORDS):
    return "".join(
        form.format(label, n=n, count=n + 1, s=30 * n, stop=30 * n + 30, min=n / 2) for n, label in enumerate(labels)
    )


def read(path="", codes=None, night=NIGHT, epoch_s=30):
    timeline = choose_segments(night, Selection((), hypnogram=Hypnogram(str(path), codes or {}, epoch_s)), sfreq=1)
    return {stage: segments.tolist() for stage, segments in timeline.stages.items()}, timeline


def saved(folder, text, name="night.txt"):
    (folder / name).write_text(text)
    return folder / name


TABLES = {
    "labels": rows("{}\n"),
    "title": "Hypnogram of night 2\n" + rows("{}\n"),
    "heading": "Stage\n" + rows("{}\n", R_AND_K),
    "title and heading": "Hypnogram\nStage\n-----\n" + rows("{}\n"),
    "no heading": rows("{}\n", R_AND_K),
    "first is a dash": rows("{}\n", ["-", *WORDS[1:]]),
    "codes": "Scored by AB\n" + rows("{}\n", CODES),
    "decimal codes": rows("{:.18e}\n", CODES),
    "pandas index": ",Stage\n" + rows("{n},{}\n"),
    "epochs from 1": "Epoch;Stage\n" + rows("{count};{}\n", CODES),
    "numbered": "No,Stage\n" + rows("{count},{}\n"),
    "onsets": rows("{s}\t{}\n", CODES),
    "spaces": rows("{s} 30 {}\n", R_AND_K),
    "changes": "Time,Stage\n30,W\n60,N1\n90,N2\n150,N3\n210,?\n240,R\n",
    "stage first": "stage,start,end\n" + rows("{},{s},{stop}\n"),
    "minutes": "Onset (min),Duration (min),Stage\n" + rows("{min},0.5,{}\n"),
    "BIDS": "onset\tduration\ttrial_type\tvalue\n" + rows("{s}\t30\t{}\t{n}\n", R_AND_K),
    "times of day": "Time,Stage\n23:58:30,W\n23:59:00,N1\n23:59:30,N2\n00:00:30,N3\n00:01:30,?\n12:02:00 AM,R\n",
}


@pytest.mark.parametrize("form", TABLES)
def test_every_table_gives_the_same_stages(tmp_path, form):
    stages, timeline = read(saved(tmp_path, TABLES[form]), MEANINGS)
    assert (stages, timeline.doubts) == (EXPECTED, [])


def test_xml_fixes_its_own_codes(tmp_path):
    profusion = "<C><EpochLength>30</EpochLength>" + rows("<SleepStage>{}</SleepStage>", CODES) + "</C>"
    event = "<ScoredEvent><EventConcept>{}</EventConcept><Start>{s}</Start><Duration>30</Duration></ScoredEvent>"
    nsrr = "<PSGAnnotation>" + rows(event, NSRR) + event.format("Arousal|Arousal ()", s=100) + "</PSGAnnotation>"
    for text in (profusion, nsrr):
        assert read(saved(tmp_path, text, "night.xml"), {"4": "REM"}, epoch_s=20)[0] == EXPECTED


@pytest.mark.parametrize("duration_s", [0, 30])
def test_other_annotations_do_not_end_a_stage(duration_s):
    marks = [Annotation(30 * n, duration_s, label) for n, label in enumerate(R_AND_K)]
    others = [Annotation(100, 0, "Arousal"), Annotation(160, 0, "1"), Annotation(170, 0, "Stimulus/S  1")]
    assert read(night=replace(NIGHT, annotations=marks + others))[0] == EXPECTED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (rows("{}\n", CODES), "stages.codes"),
        ("W\nW\n1\n2\nR\n", "stages.codes"),
        ("W\nN1\n\nN2\n", "row 3 is empty"),
        ("a,b\n" + rows("{0},{0}\n"), "which column"),
        ("onset,stage\n0,W\nlate,N1\n", "row 3 has no time"),
        ("Stage,Confidence\nW,0.9\nN1,0.6\n", "does not rise"),
        ("onset,stage\n", "cannot be used"),
    ],
)
def test_nothing_is_guessed(tmp_path, text, message):
    with pytest.raises(DataError, match=f"night.txt.*{message}"):
        read(saved(tmp_path, text))


@pytest.mark.parametrize(("n_epochs", "is_doubted"), [(8, True), (9, False), (11, False), (12, True)])
def test_a_length_that_is_off_by_more_than_an_epoch_is_named(tmp_path, n_epochs, is_doubted):
    assert bool(read(saved(tmp_path, "N2\n" * n_epochs))[1].doubts) == is_doubted


def test_onsets_in_another_unit_are_doubted(tmp_path):
    assert "ends with N2 at 2 s" in read(saved(tmp_path, "0,W\n0.5,N1\n2,N2\n"))[1].doubts[0]


@pytest.mark.parametrize("late_s", [0, 90])
def test_sleep_edf_is_read_as_mne_reads_it_and_aligned(data, late_s):
    path = data / "formats/edf/SC4001EC-Hypnogram.edf"
    start = datetime.fromtimestamp(datetime(1989, 4, 24, 16, 13).timestamp() + late_s)
    stages, timeline = read(path, night=Source([], 79_500 - late_s, None, start=start))
    marks = mne.read_annotations(path)
    for stage, letters in zip(STAGES, ["W", "1", "2", "34", "R"], strict=True):
        chosen = marks[[label[-1] in letters for label in marks.description]]
        assert np.diff(stages[stage]).sum() == chosen.duration.sum() - late_s * (stage == "W")
        assert stages[stage][0][0] == max(0, chosen.onset[0] - late_s)
    assert (timeline.doubts, len(timeline.notes)) == ([], int(late_s > 0))
