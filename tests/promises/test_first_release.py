"""The promises to users of the first release: its study files and programs still run, and give the same numbers.

format1/ holds a study file and a program, with what commit 92e71c9 made of them. All its data are simulated.
Later releases may add settings, rules, tables, columns, measures and tests, and may reword text.
"""

import re
from pathlib import Path

import numpy as np
import pytest

from ..runs import snakemake
from . import releases
from .releases import read_json, read_plainly, read_yaml

pytestmark = pytest.mark.xdist_group("first_release")

RELEASE = Path(__file__).with_name("format1")
STORED = RELEASE / "results"
TABLES = releases.list_tables(STORED)
# Its rows are split and sorted by prose, which may be reworded, and an added measure may have a reason of its own.
SPLIT_BY_PROSE = "stats/skipped.tsv"
# docs/upgrading.md lists each correction, with what was wrong.
CORRECTED_CLAIMS = [
    "Pooled q exceeds the mean of the channels' q",
    "Alpha is the best predictor of the other attractors",
    "Attractor dimension is lower in older people",
    "The aperiodic exponent is lower in older people",
    "q falls with age",
    "q rises with alpha/beta1",
    "Posterior q falls with eyes closed",
]
CORRECTED_P = ["spearman", "wilcoxon", "max_t"]
CORRECTED_INTERVALS = [*CORRECTED_P, "mann_whitney", "welch_t", "chi_square", "curve_permutation"]
# These tables hold an added measure or test as rows, which these columns tell from the released ones.
KIND_OF_ROW = {
    "tables/measures.parquet": ["measure"],
    "stats/descriptives.tsv": ["measure"],
    "stats/tests.tsv": ["family", "measure"],
    "stats/skipped.tsv": ["family", "test", "condition", "term"],
    "stats/confounds.tsv": ["group", "variable"],
    "stats/cluster_summary.tsv": ["quantity"],
    "stats/claims.tsv": ["claim"],
}


def without_corrected(claims):
    return claims[~claims["claim"].isin(CORRECTED_CLAIMS)].copy()


def without_unequal_delays(tests):
    """The study's conditions differ in their characteristic delay, so such measures cannot be compared."""
    return tests[~(tests["measure"].str.endswith("_taus") & (tests["condition"] == "all"))].copy()


def blank_corrected(tests):
    tests.loc[tests["test"].isin(CORRECTED_P), ["p", "p_adjusted"]] = np.nan
    tests.loc[tests["test"].isin(CORRECTED_INTERVALS), ["effect_low", "effect_high"]] = np.nan
    return tests


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return releases.run_study(RELEASE, tmp_path_factory.mktemp("format1"))


def test_the_stored_results_are_all_there_and_of_the_first_release():
    provenance = read_json(STORED / "provenance.json")
    assert provenance["code"]["commit"].startswith("92e71c9")
    assert (provenance["format_version"], provenance["simulated"], len(TABLES)) == (1, True, 44)


@pytest.mark.parametrize("table", TABLES)
def test_a_table_keeps_its_columns_rows_and_numbers(results, table):
    stored, now = read_plainly(STORED / table), read_plainly(results / table)
    assert [column for column in stored if column not in now] == []
    if table in KIND_OF_ROW:
        now = now.merge(stored[KIND_OF_ROW[table]].drop_duplicates())
    if table == "stats/tests.tsv":
        stored, now = blank_corrected(without_unequal_delays(stored)), blank_corrected(now)
    if table == SPLIT_BY_PROSE:
        stored, now = stored.drop_duplicates(KIND_OF_ROW[table]), now.drop_duplicates(KIND_OF_ROW[table])
    assert len(now) == len(stored)
    if table == "stats/claims.tsv":
        stored, now = without_corrected(stored), without_corrected(now)
    releases.assert_same_values(now, stored, STORED / table)


def test_sidecars_keep_each_columns_type_and_unit(results):
    releases.assert_sidecars_keep_types_and_units(results, RELEASE)


def test_provenance_keeps_its_entries(results):
    releases.assert_provenance_keeps_its_entries(results, RELEASE)


def test_verify_accepts_the_stored_results_but_for_the_corrections(results):
    study = read_yaml(RELEASE / "study.yaml")
    said = snakemake(results.parents[1], "verify", fails=True, **study, reference=str(STORED))
    changes = set(re.findall(r"^  (\w+/\S+): (.+?)(?:, such as|$)", said, re.MULTILINE))
    assert changes == {
        ("stats/claims.tsv", "'verdict' moved in 4 of 13 rows"),
        ("stats/claims.tsv", "'n' moved in 4 of 13 rows"),
        ("stats/claims.tsv", "'p' moved in 7 of 13 rows"),
        ("stats/claims.tsv", "'observed' moved in 7 of 13 rows"),
        ("stats/claims.tsv", "'caveat' moved in 1 of 13 rows"),
        ("stats/claims.tsv", "'published' moved in 5 of 13 rows"),
        ("stats/tests.tsv", "50 rows are gone"),
        ("stats/tests.tsv", "'p' moved in 136 of 1290 rows"),
        ("stats/tests.tsv", "'p_adjusted' moved in 142 of 1290 rows"),
        ("stats/tests.tsv", "'effect_low' moved in 446 of 1290 rows"),
        ("stats/tests.tsv", "'effect_high' moved in 467 of 1290 rows"),
    }


def test_the_program_prints_the_same_numbers(tmp_path):
    releases.assert_program_prints_the_same(RELEASE, tmp_path)


def test_every_setting_keeps_its_name_and_its_default():
    releases.assert_settings_keep_their_defaults(RELEASE)


def test_a_study_file_may_set_every_setting_and_ask_for_every_target(tmp_path):
    releases.plan_every_setting_and_target(RELEASE, tmp_path)


def test_every_rule_keeps_its_name(tmp_path):
    releases.assert_rules_keep_their_names(RELEASE, tmp_path)
