"""The columns of a sheet of recordings and of the table of bad segments, as people spell them."""

import math

import pytest
from openpyxl import Workbook

from eegcomplexity.core.errors import StudyError
from eegcomplexity.readers.selection import Selection
from eegcomplexity.study.entries import Entry
from eegcomplexity.study.review_tables import add_bad_segments
from eegcomplexity.study.sheet import read_sheet

FROM_30_TO_90_S = [
    ("start (s),stop (s)", "30,90"),
    ("Start,End", "30,90"),
    ("from,to", "30,90"),
    ("tmin,tmax", "30,90"),
    ("StartTime,EndTime", "30,90"),
    ("begin [sec],end", "30,90"),
    ("onset,offset", "30,90"),
    ("onset,duration", "30,60"),
    ("start,stop,duration", "30,90,60"),
    ("start_ms,stop_ms", "30000,90000"),
    ("Start (min),Stop in minutes", "0.5,1.5"),
    ("onset (min),duration (ms)", "0.5,60000"),
]
UNCLEAR_TIMES = [
    ("start (samples),stop (samples)", "30,90", r"'start_\(samples\)'"),
    ("artifact start (m),artifact end (m)", "1,2", r"'artifact_start_\(m\)'"),
    ("start (ms),stop", "30,90", "'stop' has none"),
    ("start,onset,stop", "1,2,3", "both 'start' and 'onset'"),
    ("duration", "60", "'duration'"),
    ("start,offset", "1,2", "'offset'"),
    ("t (min)", "2", r"'t_\(min\)'"),
    ("strat,stop", "1,2", "'strat'"),
    ("rest_start,rest_end", "1,2", "'rest_start'"),
    ("window", "10-60", "'window'"),
    ("time", "0:30", "'time'"),
    ("start,stop,duration", "30,90,90", "row 2: 'duration' is not"),
    ("onset,duration", "30,n/a", "row 2 has a start, but no 'duration'"),
    ("onset,duration", "30,0", "row 2: start must"),
    ("start,stop", "?,?", r"row 2, column 'start': '\?'"),
]


def sheet(tmp_path, text):
    (tmp_path / "a.edf").touch()
    (tmp_path / "b.edf").touch()
    (tmp_path / "sheet.csv").write_text(text)
    return read_sheet(tmp_path / "sheet.csv")


def masked(tmp_path, text):
    (tmp_path / "bad.csv").write_text(text)
    entries = [Entry(Selection(()), "01", condition="rest"), Entry(Selection(()), "01", condition="sum")]
    entries.append(Entry(Selection(()), "02", condition="rest"))
    return [entry.selection.bad_segments for entry in add_bad_segments(entries, tmp_path / "bad.csv")]


@pytest.mark.parametrize(("header", "cells"), FROM_30_TO_90_S)
def test_times_in_any_usual_spelling_and_unit(tmp_path, header, cells):
    (entry,) = sheet(tmp_path, f"path,subject,{header}\na.edf,01,{cells}")
    assert (entry.selection.segments_s, entry.fields) == (((30, 90),), {})
    assert masked(tmp_path, f"subject,channel,{header}\n02,Cz,{cells}") == [(), (), ((30, 90, "Cz"),)]


@pytest.mark.parametrize(("header", "cells", "message"), UNCLEAR_TIMES)
def test_an_unclear_time_is_refused_by_name(tmp_path, header, cells, message):
    with pytest.raises(StudyError, match=message):
        sheet(tmp_path, f"path,subject,{header}\na.edf,01,{cells}")
    with pytest.raises(StudyError, match=message):
        masked(tmp_path, f"subject,channel,{header}\n01,Cz,{cells}")


@pytest.mark.parametrize("header", ["Task,Electrode,Comment", "cond,Bad channels,Notes", "condition,ch_name,reason"])
def test_bad_segments_keep_to_their_condition_and_channel(tmp_path, header):
    assert masked(tmp_path, f"ID,from,to,{header}\n1,2,3,Rest,Cz,blink") == [((2, 3, "Cz"),), (), ()]
    assert masked(tmp_path, f"ID,{header}\n1,sum,Cz,") == [(), ((0, math.inf, "Cz"),), ()]


@pytest.mark.parametrize("column", ["side", "status", "label", "chanel", "artifact site"])
def test_an_unknown_column_of_bad_segments_is_refused(tmp_path, column):
    with pytest.raises(StudyError, match=f"bad.csv has an unknown column '{column.replace(' ', '_')}'"):
        masked(tmp_path, f"subject,start,stop,{column}\n01,2,3,x")


def test_a_row_that_masks_nothing_is_named(tmp_path, caplog):
    assert masked(tmp_path, "subject,condition,channel\n02,sum,Cz") == [(), (), ()]
    assert "row 2 masks nothing" in caplog.text


@pytest.mark.parametrize(
    "cell",
    "state=awake state=41 stroop=3 cognition=2 age_at_onset=30 disease_duration=4 reaction_time_ms=400 time=pre "
    "task=rest electrodes=19 electrodes=dry comment=tired".split(),
)
def test_other_columns_of_a_sheet_describe_the_participant(tmp_path, cell):
    column, value = cell.split("=")
    (entry,) = sheet(tmp_path, f"path,subject,{column}\na.edf,01,{value}")
    assert (entry.fields, entry.condition) == ({column: value}, "n/a")
    assert not entry.selection.segments_s
    assert not entry.selection.files[0].channels


def test_other_spellings_select_recordings(tmp_path):
    entries = sheet(tmp_path, "File name,ID,task,Electrodes,note\na.edf,1,rest,Cz,ok\nb.edf,1,sum,O1,noisy")
    found = [(entry.condition, list(entry.selection.files[0].channels), entry.fields) for entry in entries]
    assert found == [("rest", ["Cz"], {}), ("sum", ["O1"], {})]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("onset\na.edf,1,30", "'onset' looks like a time"),
        ("bad channels\na.edf,1,Cz", "bad_spans"),
        ("channels to use\na.edf,1,Cz", "'channels_to_use' lists channels"),
        ("start,stop,eyes\na.edf,1,0,9,open\na.edf,1,9,20,closed", "rows 2 and 3 .* differ in 'eyes'"),
        ("condition\na.edf,P01,x\nb.edf,p01,x", "rows 2 and 3 .* 'P01' and 'p01' differ only in case"),
    ],
)
def test_what_a_sheet_would_lose_is_refused(tmp_path, text, message):
    with pytest.raises(StudyError, match=message):
        sheet(tmp_path, f"path,subject,{text}")


def test_labels_that_differ_in_case_are_one(tmp_path, caplog):
    entries = sheet(tmp_path, "path,subject,condition\na.edf,P01,Rest\nb.edf,p01,sum\na.edf,P1,rest")
    assert [(entry.subject, entry.condition) for entry in entries] == [("P01", "Rest"), ("P01", "sum"), ("P1", "Rest")]
    assert "'P01' and 'P1' differ in more than case" in caplog.text


def test_a_formula_with_no_value_does_not_mean_every_channel(tmp_path):
    workbook = Workbook()
    workbook.active.append(["subject", "start", "stop", "channel"])
    workbook.active.append(["01", 2, 3, "=Z1"])
    workbook.save(tmp_path / "bad.xlsx")
    with pytest.raises(StudyError, match="row 2, column 'channel' holds"):
        add_bad_segments([Entry(Selection(()), "01")], tmp_path / "bad.xlsx")
