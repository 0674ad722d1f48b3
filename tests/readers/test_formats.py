import h5py
import mne
import mne_bids
import numpy as np
import pandas as pd
import pytest
from scipy.io import loadmat, savemat

from eegcomplexity import DataError
from eegcomplexity.preprocessing.quality import quality_tables
from eegcomplexity.readers.formats import files_of
from eegcomplexity.readers.mne_raw import open_fif
from eegcomplexity.settings import resolve
from eegcomplexity.study.plan import plan_study

from ..recordings import NAMES, as_raw, assert_same, clean_seconds, eeg, quality_row, read, unfiltered, write_edf

MATRIX = {"sfreq": 200, "channels": NAMES, "unit": "uV"}


def export(path, raw=None):
    raw = raw or as_raw(eeg())
    raw.save(path) if path.suffix == ".fif" else raw.export(path)
    return path


@pytest.mark.parametrize("name", ["a.vhdr", "a.set", "a_eeg.fif", "a.bdf"])
def test_formats_give_the_same_signal_and_bad_segments(tmp_path, name):
    raw = as_raw(eeg()).set_annotations(mne.Annotations([4], [2], ["BAD_blink"]))
    signal, _ = unfiltered(export(tmp_path / name, raw))
    expected = eeg()
    expected[:, 800:1200] = 0
    assert_same(signal, expected)
    assert clean_seconds(signal) == [[0, 4], [6, 20]]


def test_renamed_brainvision_files(tmp_path):
    export(tmp_path / "old.vhdr")
    for file in list(tmp_path.iterdir()):
        file.rename(file.with_stem("new"))
    assert_same(unfiltered(tmp_path / "new.vhdr")[0])
    assert [file.name for file in files_of(tmp_path / "new.vhdr")[1:]] == ["new.eeg", "new.vmrk"]


def test_a_missing_companion_is_named(tmp_path):
    export(tmp_path / "a.vhdr").with_suffix(".eeg").unlink()
    with pytest.raises(DataError, match=r"a\.eeg is missing"):
        read(tmp_path / "a.vhdr")


def test_eeglab_with_a_separate_data_file(tmp_path):
    content = loadmat(export(tmp_path / "a.set"))
    content["data"].T.astype("<f4").tofile(tmp_path / "a.fdt")
    savemat(tmp_path / "a.set", {k: v for k, v in content.items() if k[0] != "_"} | {"data": "a.fdt"})
    assert_same(unfiltered(tmp_path / "a.set")[0])
    (tmp_path / "a.fdt").write_bytes((tmp_path / "a.fdt").read_bytes()[: 4 * 6 * 3000])
    assert "5 s of 20 s are missing" in unfiltered(tmp_path / "a.set")[1].reason
    (tmp_path / "a.fdt").unlink()
    with pytest.raises(DataError, match=r"a\.fdt is missing"):
        read(tmp_path / "a.set")


def test_each_epoch_edge_is_a_discontinuity(tmp_path):
    mne.make_fixed_length_epochs(as_raw(eeg()), 5, preload=True).export(tmp_path / "a.set")
    signal, _ = unfiltered(tmp_path / "a.set")
    assert_same(signal)
    assert clean_seconds(signal) == [[0, 5], [5, 10], [10, 15], [15, 20]]


def test_epochs_are_recognised_within_a_struct(tmp_path):
    mne.make_fixed_length_epochs(as_raw(eeg()), 10, preload=True).export(tmp_path / "a.set")
    fields = {name: value for name, value in loadmat(tmp_path / "a.set").items() if not name.startswith("_")}
    savemat(tmp_path / "a.set", {"EEG": fields})
    assert clean_seconds(unfiltered(tmp_path / "a.set")[0]) == [[0, 10], [10, 20]]


def test_only_the_last_file_of_a_split_fif_is_cut_short(tmp_path):
    files = as_raw(eeg(120)).save(tmp_path / "a_eeg.fif", split_size="1.3MB")
    assert len(files) > 1
    signal, log = unfiltered(files[0])
    assert_same(signal, eeg(120))
    assert log.reason == ""

    files[-1].write_bytes(files[-1].read_bytes()[:-2000])
    signal, log = unfiltered(files[0])
    assert_same(signal, eeg(120)[:, : 119 * 200])
    assert "all after 119 s is missing" in log.reason


@pytest.mark.parametrize("sample_format", ["short", "int", "single", "double"])
def test_a_fif_file_loses_only_the_buffer_that_was_cut(tmp_path, sample_format):
    path = tmp_path / "a_eeg.fif"
    # The last of the buffers of 3 s holds 2 s.
    as_raw(eeg() * 1e6).save(path, fmt=sample_format, buffer_size_sec=3)
    path.write_bytes(path.read_bytes()[:-1000])
    assert open_fif(path).duration_s == 18


def test_a_fif_file_cut_short(tmp_path):
    path = export(tmp_path / "a_eeg.fif")
    path.write_bytes(path.read_bytes()[:50_000])
    signal, log = unfiltered(path)
    assert_same(signal, eeg()[:, : signal.masks.n_samples])
    assert "cut short" in log.reason


@pytest.mark.parametrize("transposed", [False, True])
@pytest.mark.parametrize("timed", [False, True])
@pytest.mark.parametrize("suffix", [".mat", ".npy", ".npz", ".csv", ".txt"])
def test_matrices_either_way_round(tmp_path, suffix, timed, transposed):
    rows = np.vstack([np.arange(4000) / 200, eeg()]) if timed else eeg()
    rows, path = rows.T if transposed else rows, tmp_path / f"a{suffix}"
    writers = {
        ".mat": lambda: savemat(path, {"x": rows, "fs": 200}),
        ".npy": lambda: np.save(path, rows),
        ".npz": lambda: np.savez(path, x=rows),
        ".csv": lambda: np.savetxt(path, rows, "%.3f", ","),
        ".txt": lambda: np.savetxt(path, rows, "%9.3f"),
    }
    writers[suffix]()
    assert_same(unfiltered(path, matrix=MATRIX)[0])


def test_matlab_7_3(tmp_path):
    with h5py.File(tmp_path / "a.mat", "w", userblock_size=512) as file:
        file["x"] = eeg()
    with (tmp_path / "a.mat").open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")
    assert_same(unfiltered(tmp_path / "a.mat", matrix=MATRIX)[0])


@pytest.mark.parametrize("seed", range(20))
def test_text_matrices_in_any_dialect(tmp_path, seed):
    rng = np.random.default_rng(seed)
    delimiter, mark = [(",", "."), (";", ","), ("\t", "."), ("\t", ","), (" ", ".")][seed % 5]
    table = [
        ["Time", *NAMES],
        *([f"{v:.3f}".replace(".", mark) for v in (i * 5, *row)] for i, row in enumerate(eeg(5).T)),
    ]
    table = list(zip(*table, strict=True)) if rng.random() < 0.3 else table
    text = rng.choice(["", "Export\n", "# note\n"]) + rng.choice(["\n", "\r\n", "\n\n"]).join(
        map(delimiter.join, table)
    )
    (tmp_path / "a.csv").write_bytes(text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"])))
    assert_same(unfiltered(tmp_path / "a.csv", matrix={"sfreq": 200, "unit": "uV"})[0], eeg(5))


def test_a_time_column_checks_the_rate_and_shows_gaps(tmp_path):
    times = np.arange(4000) / 200 + np.repeat([0, 9], 2000)
    np.save(tmp_path / "a.npy", np.vstack([times, eeg()]))
    assert clean_seconds(unfiltered(tmp_path / "a.npy", matrix=MATRIX)[0]) == [[0, 10], [10, 20]]
    with pytest.raises(DataError, match=r"does not fit matrix\.sfreq"):
        read(tmp_path / "a.npy", matrix=MATRIX | {"sfreq": 250})


def test_ambiguous_matrices_are_refused(tmp_path):
    savemat(tmp_path / "a.mat", {"one": eeg(), "two": eeg()[:3]})
    with pytest.raises(DataError, match=r"matrix\.variable"):
        read(tmp_path / "a.mat", matrix=MATRIX)
    with pytest.raises(DataError, match=r"3 channels, but matrix\.channels names 6"):
        read(tmp_path / "a.mat", matrix=MATRIX | {"variable": "two"})


def test_bids_as_mne_bids_writes_it(tmp_path):
    raw = as_raw(eeg(), kinds=["eeg"] * 5 + ["eog"])
    raw.info["bads"], raw.info["line_freq"] = ["Fz"], 60
    raw.set_annotations(mne.Annotations([2, 12], [6, 4], ["open", "closed"]))
    for session, run in (("a", 1), ("a", 2), ("b", 1)):
        path = mne_bids.BIDSPath("01", session, "rest", run=run, root=tmp_path, datatype="eeg")
        mne_bids.write_raw_bids(raw, path, format="BrainVision", allow_preload=True)
    study = plan_study(resolve({"recordings": str(tmp_path), "conditions": [{"name": "shut", "annotation": "closed"}]}))
    entries = list(study.entries.values())
    assert [(e.subject, e.session, e.condition, int(e.run)) for e in entries] == [
        ("01", "a", "shut", 1),
        ("01", "a", "shut", 2),
        ("01", "b", "shut", 1),
    ]
    assert study.participants == tmp_path / "participants.tsv"
    signal, log = unfiltered(entries[0].selection)
    assert_same(signal, eeg()[[0, 2, 3, 4], 2400:3200], ["Fp1", "T7", "Cz", "Pz"])
    left_out = quality_tables(signal, log)["channels"].query("reason != ''")
    assert dict(zip(left_out["channel"], left_out["status"], strict=True)) == {
        "Fz": "bad",
        "O1": "not_analysed",
    }


def test_bids_sidecars_give_the_unit_the_line_frequency_and_the_kind(tmp_path):
    names, folder = ["A1", "A2", "T3"], tmp_path / "sub-1/ieeg"
    rows = np.random.default_rng(0).normal(0, 20, (3, 4000)).round(1)
    write_edf(folder / "sub-1_task-x_ieeg.edf", rows, names, units=b"", per_unit=1000)
    (folder / "sub-1_task-x_channels.tsv").write_text(
        "name\ttype\tunits\n" + "".join(f"{n}\tSEEG\tmV\n" for n in names)
    )
    (tmp_path / "task-x_ieeg.json").write_text('{"PowerLineFrequency": 60}')
    (entry,) = plan_study(resolve({"recordings": str(tmp_path)})).entries.values()
    assert_same(unfiltered(entry.selection)[0], rows, names)
    assert quality_row(*read(entry.selection))["mains_hz"] == 60
    assert len(entry.selection.paths_read()) == 3


# Channels analysed, rate, seconds; or the cause of refusal.
REAL_FILES = {
    "formats/bdf/test.bdf": (64, 2048, 1),
    "formats/bdf/test_bdf_stim_channel.bdf": (3, 500, 10),
    "formats/brainvision/test.vhdr": (26, 1000, 7.9),
    "formats/brainvision/test_old_layout_latin1_software_filter.vhdr": (24, 250, 1.004),
    "formats/bids/sub-01/ses-eeg/eeg/sub-01_ses-eeg_task-rest_eeg.vhdr": (64, 5000, 2),
    "formats/edf/SC4001EC-Hypnogram.edf": "no signals",
    "formats/edf/chtypes_edf.edf": (27, 200, 5),
    "formats/edf/duplicate_channel_labels.edf": (3, 250, 10),
    "formats/edf/edfPlusD.edf": (8, 200, 11),
    "formats/edf/test_uneven_samp.edf": (1, 100, 110),
    "formats/edf/test_utf8_annotations.edf": (8, 200, 10),
    "formats/eeglab/test_epochs_onefile.set": (2, 50, 0.42),
    "formats/eeglab/test_raw_2021.set": (3, 128, 10.008),
    "formats/eeglab/test_raw_h5.set": r"test_raw_h5\.fdt is missing",
    "formats/fif/data_resting_EO_200Hz_raw.fif": (2, 200, 360),
    "formats/muse/data_2017-09-13-15.55.05.csv": (4, 256, 120),
    "formats/nihon-kohden/MB0400FU.EDF": (19, 200, 29),
    "formats/nihon-kohden/MB0400FU.EEG": (19, 200, 29),
    **{f"eyes/S00{n}R0{r}.edf": (64, 160, 61) for n in (1, 2, 3) for r in (1, 2)},
}


@pytest.mark.parametrize(("name", "expected"), REAL_FILES.items())
def test_real_files_are_read_or_refused(data, name, expected):
    if isinstance(expected, str):
        with pytest.raises(DataError, match=expected):
            read(data / name)
        return
    quality = quality_row(*read(data / name, matrix={"sfreq": 256}))
    assert (quality["n_channels"] + quality["n_bad_channels"], quality["sfreq"]) == expected[:2]
    assert quality["seconds"] == pytest.approx(expected[2], rel=0.01)


def test_nihon_kohdens_own_file_and_its_edf_export_agree(data):
    native, exported = (unfiltered(data / f"formats/nihon-kohden/MB0400FU.{suffix}")[0] for suffix in ("EEG", "EDF"))
    assert native.names == exported.names
    np.testing.assert_allclose(native.volts, exported.volts, atol=2e-7)


def test_real_padding_names_and_line_noise(data):
    signal, log = read(data / "eyes/S001R01.edf", preprocess={"reject_artifacts": False})
    assert signal.names[0] == "FC5"
    assert clean_seconds(signal) == [[0, pytest.approx(60.2, abs=0.1)]]
    assert quality_row(signal, log)["mains_hz"] == 60
    signal, _ = read(data / "arithmetic/Subject01_1.edf", preprocess={"reject_artifacts": False})
    assert (len(signal.names), clean_seconds(signal)[-1][1]) == (19, pytest.approx(180, abs=0.05))


def test_a_text_matrix_may_have_a_row_of_units_but_no_error_cell(tmp_path):
    lines = [",".join(NAMES), ",".join(["uV"] * 6), *(",".join(map(str, row)) for row in eeg(5).T)]
    (tmp_path / "a.csv").write_text("\n".join(lines))
    assert_same(unfiltered(tmp_path / "a.csv", matrix={"sfreq": 200})[0], eeg(5))
    (tmp_path / "a.csv").write_text("\n".join([*lines[:9], "#DIV/0!,1,1,1,1,1", *lines[9:]]))
    with pytest.raises(DataError, match=r"row 10 .*#DIV/0!"):
        read(tmp_path / "a.csv", matrix={"sfreq": 200})


def test_an_index_and_a_time_column_are_both_left_out(tmp_path):
    pd.DataFrame(eeg(5).T, columns=NAMES).assign(time=np.arange(1000) * 5).to_csv(tmp_path / "a.csv")
    assert_same(unfiltered(tmp_path / "a.csv", matrix={"sfreq": 200})[0], eeg(5))


@pytest.mark.parametrize(
    ("separator", "quote", "end"), [(" ", '"', ""), (" ", "", ""), ("\t", '"', ""), (",", "", ",")]
)
def test_a_header_may_leave_out_the_column_of_row_numbers(tmp_path, separator, quote, end):
    """As R's write.table does."""
    header = separator.join(f"{quote}{name}{quote}" for name in NAMES)
    rows = [separator.join([f"{quote}{n}{quote}", *map(str, row)]) for n, row in enumerate(eeg(5).T, 1)]
    (tmp_path / "a.txt").write_text("".join(f"{line}{end}\n" for line in [header, *rows]))
    signal = unfiltered(tmp_path / "a.txt", matrix={"sfreq": 200})[0]
    assert signal.names == NAMES
    assert_same(signal, eeg(5))


def test_row_numbers_beside_an_empty_last_column_need_a_name(tmp_path):
    rows = [",".join([str(n), *map(str, row), ""]) for n, row in enumerate(eeg(5).T, 1)]
    (tmp_path / "a.csv").write_text("\n".join([",".join(["sample", *NAMES]), *rows]))
    assert_same(unfiltered(tmp_path / "a.csv", matrix={"sfreq": 200})[0], eeg(5))
    (tmp_path / "a.csv").write_text("\n".join([",".join([*NAMES, "Oz"]), *rows]))
    with pytest.raises(DataError, match="one name short"):
        read(tmp_path / "a.csv", matrix={"sfreq": 200})


def test_row_numbers_that_skip_mark_a_discontinuity_and_shift_no_name(tmp_path):
    numbers = [*range(1, 501), *range(701, 1201)]
    pd.DataFrame(eeg(5).T, numbers, NAMES).to_csv(tmp_path / "a.csv", index_label=False)
    pd.DataFrame(eeg(5).T, numbers, NAMES).to_csv(tmp_path / "b.csv", index_label="sample")
    short, named = (unfiltered(tmp_path / name, matrix={"sfreq": 200})[0] for name in ("a.csv", "b.csv"))
    assert short.names == NAMES
    assert clean_seconds(short) == clean_seconds(named)
    assert len(clean_seconds(short)) == 2


def test_a_header_that_leaves_a_channel_unnamed_is_refused(tmp_path):
    np.savetxt(tmp_path / "a.csv", eeg(5).T, delimiter=",", header=",".join(NAMES[1:]), comments="")
    with pytest.raises(DataError, match="one name short, with 5 for 6 columns"):
        read(tmp_path / "a.csv", matrix={"sfreq": 200})
