"""A folder as labs have them, through the whole workflow."""

import os

import mne
import pytest

from eegcomplexity import StudyError, analyze
from eegcomplexity.tables.files import read_table

from ..recordings import NAMES, as_raw, eeg, write_edf
from ..runs import planned, snakemake

pytestmark = pytest.mark.xdist_group("messy")

STUDY = {
    "study": "my study",
    "recordings": "raw {x}",
    "participants": "people.csv",
    "analyses": ["qstat", "renyi"],
    "renyi": {"dimensions": [4], "scan_delays": 0},
}
HOSTILE = "<img src=x onerror=alert(1)> $\\frac$"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("messy")
    raw = folder / "raw {x}"
    write_edf(raw / "José {1}.v2.edf", eeg(30), patient="X F 02-MAY-1951 Secret_Name")
    as_raw(eeg(30, 400, 1, NAMES[1:]), ["FZ", "T3", "Cz", "Pz", "O1"], 400).export(raw / "fast.vhdr")
    (raw / "broken.edf").write_text("<html>Not found</html>")
    (folder / "people.csv").write_text((f"id;group\nJosé {{1}}.v2;{HOSTILE}\nfast;=1+1\n"), encoding="cp1252")
    (folder / "terminal").write_text(snakemake(folder, cores=2, **STUDY))
    return folder


def table(folder, name, **where):
    return read_table(folder / f"results/my study/tables/{name}.tsv", **where)


def test_a_bad_file_is_left_out_and_the_terminal_says_so(folder):
    last = "\n".join((folder / "terminal").read_text().splitlines()[-5:])
    assert all(text in last for text in ("1 was excluded", "quality.tsv", "report.html"))
    assert "2 of 3 recordings were analysed." in (folder / "terminal").read_text()
    assert "broken.edf: it is a web page" in table(folder, "quality", status="excluded")["reason"].item()
    assert [len(mne.io.read_raw(file).ch_names) for file in sorted(folder.glob("results/*/filtered/*"))] == [6, 5]


def test_pooling_uses_the_common_channels_and_patterns_the_common_rate(folder):
    fits = table(folder, "qfit", estimator="likelihood", subject="José {1}.v2").set_index("channel")["n_intervals"]
    assert fits["all"] == fits[NAMES[1:]].sum()
    assert set(table(folder, "renyi_channels")["sfreq"]) == {200}
    report = (folder / "results/my study/report.html").read_text()
    assert "Channels differ" in report
    assert "Sampling rates differ" in report


def test_users_text_is_escaped_and_header_names_go_nowhere(folder):
    report = (folder / "results/my study/report.html").read_text()
    assert "&lt;img src=x" in report
    assert "<img src=x" not in report
    assert "\t'=1+1" in (folder / "results/my study/tables/features.tsv").read_text()
    assert not [file for file in folder.glob("results/**/*") if file.is_file() and b"Secret" in file.read_bytes()]


def test_analyze_gives_the_workflows_numbers(folder):
    ours = analyze(mne.io.read_raw(folder / "raw {x}/José {1}.v2.edf"), analyses=["qstat"])["qfit"].query(
        "channel != 'all'"
    )
    theirs = table(folder, "qfit", subject="José {1}.v2").query("channel != 'all'")
    assert ours["q"].tolist() == pytest.approx(theirs["q"].tolist(), rel=1e-6, nan_ok=True)


@pytest.mark.parametrize("setting", [{"bad_spans": "bad.csv"}, {"conditions": [{"name": "a", "annotation": "T1"}]}])
def test_analyze_refuses_a_setting_that_it_would_ignore(setting):
    with pytest.raises(StudyError, match="Annotate or crop"):
        analyze(mne.io.RawArray(eeg(5), mne.create_info(6, 200, "eeg")), **setting)


def test_stop_fails_with_the_cause(folder):
    said = snakemake(folder, "filtered", fails=True, **STUDY | {"on_bad_recording": "stop"})
    assert "broken.edf: it is a web page" in "\n".join(said.splitlines()[-8:])


def test_a_mended_file_and_an_edited_companion_are_picked_up(folder):
    os.utime(write_edf(folder / "raw {x}/broken.edf"), (0, 0))
    said = snakemake(folder, "filtered", **STUDY)
    assert "3 of 3 recordings were usable after preprocessing" in said
    assert "The report and provenance.json are of an earlier run" in said
    assert planned(folder, "filtered", **STUDY) == set()
    with (folder / "raw {x}/fast.vmrk").open("a") as file:
        file.write("Mk9=Bad Interval,,1,400,0\n")
    assert "filter_recording" in planned(folder, "filtered", **STUDY)


def test_an_excluded_recording_counts_for_nothing_and_no_signal_is_made_again(folder):
    study = STUDY | {"exclude": [{"subject": "FAST", "reason": "fell asleep"}], "on_bad_recording": "stop"}
    snakemake(folder, "filtered", **STUDY)
    assert "filter_recording" not in planned(folder, "filtered", **study)
    assert "2 of 3 recordings were analysed." in snakemake(folder, **study)
    assert table(folder, "quality", status="excluded")[["subject", "reason"]].values.tolist() == [
        ["fast", "fell asleep"]
    ]
    assert all("fast" not in set(table(folder, name)["subject"]) for name in ("channels", "qfit", "features"))
    report = " ".join((folder / "results/my study/report.html").read_text().split())
    assert "excluded: fell asleep" in report
    assert "We excluded 1 further recording on review (fell asleep)." in report
    assert "Channels differ" not in report
    assert "Sampling rates differ" not in report


def test_no_usable_recording_fails_with_the_causes(tmp_path):
    (tmp_path / "a.edf").touch()
    assert "No recording is usable:\n  a.edf: it is empty" in snakemake(
        tmp_path, "--config", "recordings=.", fails=True
    )


def test_a_wrong_setting_stops_the_run_with_one_message(tmp_path):
    said = snakemake(tmp_path, fails=True, recordings=".", renyi={"dimension": [3]})
    assert said.splitlines()[-1] == "Error: Unknown setting 'renyi.dimension'. Did you mean 'dimensions'?"
    assert "Traceback" not in said
    assert not (tmp_path / "results").exists()
