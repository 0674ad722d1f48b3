"""The promises to users of the second release: its study files and programs still run, and give the same numbers.

release2/ holds a study file and a program, with what commit cbff90f made of them. All its data are simulated. Its
results are of format 1, like the first release's. Of their work/ it keeps what `load_study` reads, and of the variant
three tables. Later releases may add what the first release's tests allow, and may correct verdicts.
"""

import inspect
import shutil
from pathlib import Path

import mne
import numpy as np
import pytest

import eegcomplexity
from eegcomplexity.analyses.registry import NAMES
from eegcomplexity.pipeline.catalogue import all_tables
from eegcomplexity.report.figures import load_figures

from . import releases
from .releases import read_json, read_plainly, read_yaml

pytestmark = pytest.mark.xdist_group("second_release")

RELEASE = Path(__file__).with_name("release2")
STORED = RELEASE / "results"
TABLES = releases.list_tables(STORED)
WITH_ICA = "sensitivity/with_ica/"
RELEASED = read_yaml(RELEASE / "names.yaml")
# Judgements of the numbers, and what follows from them. These columns must stay, but their values may be corrected.
VERDICTS = ["verdict", "caveat", "rank", "versus_published", "flagged"]
# These tables hold an added measure, region, test or check as rows, which these columns tell from the released ones.
KIND_OF_ROW = {
    "tables/measures.parquet": ["measure", "channel"],
    "stats/adjusted_means.tsv": ["measure", "channel"],
    "stats/descriptives.tsv": ["measure", "channel"],
    "stats/tests.tsv": ["family", "test", "measure", "channel", "term"],
    "stats/skipped.tsv": ["family", "test", "condition", "term"],
    "stats/confounds.tsv": ["group", "variable"],
    "stats/cluster_summary.tsv": ["quantity"],
    "stats/claims.tsv": ["claim"],
    "stats/sensitivity.tsv": ["measure", "variant"],
}


def without_corrected(table, rows):
    """A finding's slope had the classical p, and Holm's adjustment passed that on: see docs/upgrading.md."""
    if table == "stats/tests.tsv":
        return rows.assign(role=rows["role"].mask(rows["test"] == "pearson", "exploratory"))
    if table in ("stats/findings.tsv", "stats/sensitivity.tsv"):
        is_corrected = (rows["term"] == "age") & (rows.get("variant", "primary") != "ranks")
        corrected = {name: rows[name].mask(is_corrected) for name in ("p", "test") if name in rows}
        return rows.assign(**corrected).drop(columns="p_adjusted")
    return rows


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return releases.run_study(RELEASE, tmp_path_factory.mktemp("release2"))


def test_the_stored_results_are_all_there_and_of_the_second_release():
    provenance = read_json(STORED / "provenance.json")
    assert provenance["code"]["commit"].startswith("cbff90f")
    assert (provenance["format_version"], provenance["simulated"], len(TABLES)) == (1, True, 54)


@pytest.mark.parametrize("table", TABLES)
def test_a_table_keeps_its_columns_rows_and_numbers(results, table):
    stored, now = read_plainly(STORED / table), read_plainly(results / table)
    assert [column for column in stored if column not in now] == []
    if table.startswith(WITH_ICA):
        # The two tests of ICA compare their numbers.
        return
    if table == "stats/sensitivity.tsv":
        stored = stored[stored["variant"] != "with_ica"].copy()
    stored, now = without_corrected(table, stored), without_corrected(table, now)
    if table in KIND_OF_ROW:
        now = now.merge(stored[KIND_OF_ROW[table]].drop_duplicates())
    if table == "stats/skipped.tsv":
        # Its rows are split by their reasons, which may be reworded.
        stored, now = stored.drop_duplicates(KIND_OF_ROW[table]), now.drop_duplicates(KIND_OF_ROW[table])
    assert len(now) == len(stored)
    releases.assert_same_values(now, stored.drop(columns=VERDICTS, errors="ignore"), STORED / table)


def test_ica_gives_the_same_numbers_wherever_it_ends_in_the_same_optimum(results):
    """Another processor's rounding sends about a quarter of the recordings to another. A change of code moves all."""
    stored, now = (read_plainly(folder / WITH_ICA / "tables/features.tsv") for folder in (STORED, results))
    stored = stored.select_dtypes("number")
    tolerances = releases.RELATIVE_TOLERANCE, releases.ABSOLUTE_TOLERANCE
    agrees = np.isclose(now[stored.columns], stored, *tolerances, equal_nan=True).all(axis=1)
    assert agrees.sum() >= 2


def test_ica_removes_the_blinks_of_every_recording(results):
    stored, now = (read_plainly(folder / WITH_ICA / "tables/components.tsv") for folder in (STORED, results))
    columns = ["subject", "label", "removed"]
    assert now.query("component == 0")[columns].equals(stored.query("component == 0")[columns])


def test_the_files_that_are_not_stored_are_still_made_and_open(results):
    for name in RELEASED["other_files"]:
        file = results / name
        if file.suffix == ".fif":
            assert mne.io.read_raw(file).n_times, name
        else:
            assert len(read_plainly(file).columns), name


def test_sidecars_keep_each_columns_type_and_unit(results):
    releases.assert_sidecars_keep_types_and_units(results, RELEASE)


def test_provenance_keeps_its_entries(results):
    releases.assert_provenance_keeps_its_entries(results, RELEASE)


@pytest.mark.parametrize("left_out", [[], ["work"]], ids=["whole", "without work"])
def test_the_stored_results_open_with_every_table_and_column_and_draw(tmp_path, left_out):
    folder = shutil.copytree(STORED, tmp_path / "moved", ignore=shutil.ignore_patterns(*left_out))
    study = eegcomplexity.load_study(folder)
    for table in TABLES:
        if not table.startswith(WITH_ICA):
            name, stored = Path(table).stem, read_plainly(STORED / table)
            assert len(study[name]) == len(stored), table
            assert set(stored) <= set(study[name]) & set(study.list_columns(name).index), table
    assert study.plot("findings-1").get_suptitle().startswith("Simulated data")


def test_the_program_prints_the_same_numbers(tmp_path):
    releases.assert_program_prints_the_same(RELEASE, tmp_path)


def test_every_setting_keeps_its_name_and_its_default():
    releases.assert_settings_keep_their_defaults(RELEASE)


def test_a_study_file_may_set_every_setting_and_ask_for_every_target(tmp_path):
    releases.plan_every_setting_and_target(RELEASE, tmp_path)


def test_every_rule_keeps_its_name(tmp_path):
    releases.assert_rules_keep_their_names(RELEASE, tmp_path)


def test_every_table_keeps_its_path_and_columns():
    declared = {table.file: table.columns for table in all_tables().values()}
    for file, columns in RELEASED["columns"].items():
        assert [column for column in columns if column not in declared[file]] == [], file


def test_every_figure_keeps_its_name():
    assert set(RELEASED["figures"]) <= load_figures(NAMES).keys()


def test_every_exported_name_stays():
    assert set(RELEASED["exported"]) <= set(eegcomplexity.__all__)


@pytest.mark.parametrize("name", RELEASED["arguments"])
def test_a_function_keeps_its_arguments_in_their_places_and_needs_no_others(name):
    signature = inspect.signature(getattr(eegcomplexity, name))
    released = RELEASED["arguments"][name]
    positional, keywords = released["positional"], released.get("keyword", [])
    assert list(signature.parameters)[: len(positional)] == positional
    signature.bind(*positional, **dict.fromkeys(keywords))
    signature.bind(**dict.fromkeys(released["required"]))
