"""A study's own measures: functions against antropy, and tables against what was typed."""

import antropy
import numpy as np
import pandas as pd
import pytest

from eegcomplexity import StudyError, analyze, clean
from eegcomplexity.analyses.own.steps import tabulate_given
from eegcomplexity.pipeline.plan import plan_workflow
from eegcomplexity.pipeline.study_file import locate_inputs, read_study_file

from ...recordings import NAMES, NO_CLEANING, SFREQ, as_raw, eeg

STUDY = {"simulate": {"n_people": 2, "conditions": ["open", "closed"]}, "analyses": ["spectra"]}


@pytest.fixture(autouse=True)
def _in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text("def f(epoch_uv, sfreq):\n    return 1 / 0\n")


def mobility(epoch_uv, sfreq):
    return np.std(np.diff(epoch_uv)) / np.std(epoch_uv)


def measure(function, **settings):
    own = [{"name": "mine", "function": function}]
    return analyze(as_raw(eeg(22)), analyses=[], own_measures=own, preprocess=NO_CLEANING, **settings)


def test_mobility_is_antropys_mean_over_epochs_and_channels():
    raw = as_raw(eeg(22))
    tables = analyze(raw, analyses=[], own_measures=[mobility], preprocess=NO_CLEANING)
    epochs = clean(raw, preprocess=NO_CLEANING).get_data()[:, : 20 * SFREQ].reshape(len(NAMES), 4, -1)
    expected = antropy.hjorth_params(epochs, axis=-1)[0].mean(axis=1)
    np.testing.assert_allclose(tables["own"].set_index("channel").loc[NAMES, "value"], expected, rtol=1e-6)
    assert tables["features"]["mobility"].item() == pytest.approx(expected.mean(), rel=1e-6)


def test_a_function_gets_microvolts_and_the_standard_measures_epochs_and_rate():
    assert measure(lambda epoch, _: epoch.std())["features"]["mine"].item() == pytest.approx(
        eeg(22)[:, : 20 * SFREQ].reshape(-1, 5 * SFREQ).std(axis=1).mean(), rel=1e-5
    )
    tables = measure(lambda epoch, sfreq: 1000 * len(epoch) + sfreq, standard={"epoch_s": 2, "max_sfreq": 100})
    assert tables["features"]["mine"].item() == 200_100


def test_a_function_that_overwrites_its_epoch_moves_no_other_measure():
    def spoil(epoch_uv, sfreq):
        epoch_uv[:] = 0
        return np.inf

    features = analyze(as_raw(eeg(22)), analyses=[], own_measures=[spoil, mobility], preprocess=NO_CLEANING)["features"]
    assert np.isnan(features["spoil"].item())
    assert features["mobility"].item() == measure(mobility)["features"]["mine"].item()


@pytest.mark.parametrize("result", [None, "1.5", True, 1j, (1, 2), np.ones(1)])
def test_a_result_that_is_no_number_is_refused(result):
    with pytest.raises(StudyError, match=r"'mine' must return one number, but gave .* in channel Fp1"):
        measure(lambda *_: result)


def test_a_files_fault_is_shown_with_its_line_and_an_edit_takes_effect(tmp_path):
    with pytest.raises(StudyError, match=r'(?s)mine.py", line 2, in f.*ZeroDivisionError.*channel Fp1') as failure:
        measure("mine.py:f")
    assert "steps.py" not in str(failure.value)
    with pytest.raises(StudyError, match=r"has no function 'ff'\. Did you mean 'f'"):
        measure("mine.py:ff")
    (tmp_path / "mine.py").write_text("def f(epoch_uv, sfreq):\n    return 1 / 4\n")
    assert measure("mine.py:f")["features"]["mine"].item() == 0.25
    with pytest.raises(ZeroDivisionError):
        measure(lambda *_: 1 / 0)


@pytest.mark.parametrize(
    ("own", "message"),
    [
        ([{"name": "DFA"}], "clashes with a measure"),
        ([{"name": "subject"}], "clashes with a column"),
        ([{"name": "dimension_mine"}], r"clashes with the measures dimension_\*"),
        ([{"name": "a"}, {"name": "A"}], "clashes with an earlier one"),
        ([{"name": "../a"}], "letters, digits and _"),
        ([{"name": "a", "function": "mine.py"}], "a file and a function in it"),
        ([{"name": "a", "function": "mien.py:f"}], "Did you mean 'mine.py'"),
        ([{"name": "a", "table": "a.csv"}], "either a function, or a table"),
    ],
)
def test_a_faulty_list_is_refused_before_any_job(own, message):
    with pytest.raises(StudyError, match=message):
        plan_workflow(STUDY | {"own_measures": [{"function": "mine.py:f"} | each for each in own]})


def test_files_are_found_beside_the_study_file(tmp_path):
    study = tmp_path / "elsewhere/study.yaml"
    study.parent.mkdir()
    study.write_text("own_measures: [{name: a, function: 'a.py:f'}, {name: b, table: b.csv}]")
    for name in ("a.py", "b.csv"):
        study.with_name(name).touch()
    first, second = locate_inputs(read_study_file(study), [study])["own_measures"]
    assert (first["function"], second["table"]) == (f"{study.parent}/a.py:f", f"{study.parent}/b.csv")


def tabulate(folder, text):
    (folder / "a.csv").write_text(text)
    study = plan_workflow(STUDY | {"own_measures": [{"name": "alpha_plv", "table": "a.csv"}]}).study
    recordings = pd.DataFrame([entry.identity for entry in study.entries.values()])
    channels = recordings.merge(pd.DataFrame({"channel": ["Fz", "T7"], "status": "ok"}), how="cross")
    (rows,) = tabulate_given(study.own_values, channels)
    return rows.set_index(["subject", "condition", "channel"])


def test_a_participants_value_holds_for_each_of_their_recordings(tmp_path, caplog):
    rows = tabulate(tmp_path, "My table\n\nID;Alpha PLV\nSIM1;0,25\nsim02;n/a\nsim09;1\n")
    assert rows["value"].dropna().to_dict() == {("sim01", "open", "all"): 0.25, ("sim01", "closed", "all"): 0.25}
    assert rows.loc[("sim02", "open", "all"), "reason"] == "the table gives no value"
    assert "fit no recording: 6" in caplog.text


def test_channels_are_spelt_as_recorded_and_averaged_unless_the_table_pools_them(tmp_path):
    lines = ["subject,condition,electrode,alpha_plv", "sim01,Open,FZ,1", "sim01,Open,T3,2", "sim01,closed,Fz,5"]
    rows = tabulate(tmp_path, "\n".join([*lines, "sim02,open,Fz,3", "sim02,open,all,7"]))
    assert rows["value"]["sim01"]["open"].to_dict() == {"Fz": 1, "T7": 2, "all": 1.5}
    assert rows.loc[("sim02", "open", "all"), "value"] == 7
    assert "fewer channels" in rows.loc[("sim01", "closed", "all"), "reason"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("subject,alpha_plv\nsim01,high\n", "row 2, column 'alpha_plv': 'high' is not a number"),
        ("subject,band,alpha_plv\nsim01,a,1\nsim01,b,2\n", "row 3 gives a second 'alpha_plv' for subject sim01"),
        ("subject,alpha_pli\nsim01,1\n", "Did you mean 'alpha_pli'"),
        ("subject,condition,alpha_plv\nsim01,EC,1\n", "no number .* is of a recording"),
    ],
)
def test_a_faulty_table_is_refused(tmp_path, text, message):
    with pytest.raises(StudyError, match=message):
        tabulate(tmp_path, text)
