"""A real file of every format, through the workflow to its tables."""

import pytest

from eegcomplexity.tables.files import read_table

from ..runs import snakemake

# Each file's EEG channels, bad ones included, its sampling rate, and the range of its median SD in µV.
# The tests of each reader compare the samples with an independent copy. These ranges catch a wrong unit on the way.
SAMPLES = {
    # The 64 of this cap include an EOG and the mastoids. The amplifier has no high-pass, and drifts.
    "ant/test-ref.cnt": (61, 500, (1400, 1500)),
    "ant/test-ref.vhdr": (61, 500, (1400, 1500)),
    "bdf/test.bdf": (64, 2048, (1, 100)),
    "brainvision/test.vhdr": (26, 1000, (1, 100)),
    "curry/test_bdf_stim_channel Curry 8.cdt": (3, 500, (1, 500)),
    "eeglab/test_raw_2021.set": (3, 128, (1, 100)),
    "egi/test_egi_multiepoch_paused.mff": (257, 250, (100, 500)),
    "emotiv/signal-1.csv.gz": (14, 128, (10, 25)),
    "fieldtrip/raw_v7.mat": (124, 400, (5, 15)),
    "fif/data_resting_EO_200Hz_raw.fif": (2, 200, (1, 100)),
    "muse/data_2017-09-13-15.55.05.csv": (4, 256, (3, 12)),
    "neuroscan/scan41_short.cnt": (126, 400, (5, 50)),
    "nihon-kohden/MB0400FU.EEG": (19, 200, (1, 500)),
    "openbci/gui-v6.txt": (8, 250, (10, 40)),
    "xdf/clock_resets.xdf": (8, 100, (100, 500)),
    "xdf/muse.xdf": (4, 256, (1, 100)),
}


@pytest.mark.slow
def test_every_real_sample_reaches_the_tables(data, tmp_path):
    rows = [f"{number},{data / 'formats' / name}" for number, name in enumerate(SAMPLES)]
    (tmp_path / "sheet.csv").write_text("\n".join(["subject,path", *rows]))
    snakemake(tmp_path, "tables", recordings="sheet.csv", analyses=["spectra"])
    quality = read_table(tmp_path / "results/study/tables/quality.tsv").set_index("subject")
    for number, (name, (n_channels, sfreq, (lowest_uv, highest_uv))) in enumerate(SAMPLES.items()):
        row = quality.loc[str(number)]
        assert (row["status"], row["n_channels"] + row["n_bad_channels"]) == ("ok", n_channels), name
        assert row["sfreq"] == pytest.approx(sfreq), name
        assert lowest_uv < row["median_sd_uv"] < highest_uv, name
    assert len(read_table(tmp_path / "results/study/tables/features.tsv")) == len(SAMPLES)
