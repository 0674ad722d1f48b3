"""Comparing today's code with what a release made: its tables, its program's output and its names.

A release's folder holds study.yaml with its results/, program.py with its output.txt, defaults.yaml,
list_settings.yaml and names.yaml.
"""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

from ..publisher import publisher
from ..runs import snakemake

REPOSITORY = Path(__file__).parents[2]
RELATIVE_TOLERANCE, ABSOLUTE_TOLERANCE = 1e-4, 1e-7
# Text for people to read. Only whether a row has any is compared.
PROSE = {"reason", "observed", "caveat", "published", "summary", "measures"}
PROSE |= {"title", "question", "sentence", "description"}


def read_yaml(file):
    return yaml.safe_load(file.read_bytes())


def read_json(file):
    return json.loads(file.read_bytes())


def read_plainly(file):
    """With pandas alone, as a user's own script does."""
    if file.suffix == ".parquet":
        return pd.read_parquet(file)
    return pd.read_csv(file, sep="\t", keep_default_na=False, na_values="n/a")


def list_tables(results):
    files = [*results.glob("**/tables/*"), *results.glob("stats/*")]
    return sorted(file.relative_to(results).as_posix() for file in files if file.suffix != ".json")


def run_study(release, folder):
    """Make today's results of a release's study file."""
    study = read_yaml(release / "study.yaml")
    results = Path("results", study["study"])
    snakemake(folder, "tables", "statistics", results / "provenance.json", **study)
    return folder / results


def assert_same_values(now, stored, file):
    """Compare two frames row by row, in the columns of `stored`, which was read from `file`."""
    kinds = {name: column["Type"] for name, column in read_json(file.with_suffix(".json")).items()}
    for column in stored:
        if column in PROSE and kinds[column] == "text":
            stored[column], now[column] = stored[column].notna(), now[column].notna()
    for column in stored:
        if kinds[column] == "number":
            np.testing.assert_allclose(
                now[column].to_numpy(float),
                stored[column].to_numpy(float),
                rtol=RELATIVE_TOLERANCE,
                atol=ABSOLUTE_TOLERANCE,
                err_msg=column,
            )
        else:
            pd.testing.assert_series_equal(now[column], stored[column], check_index=False, check_exact=True)


def assert_sidecars_keep_types_and_units(results, release):
    for table in list_tables(release / "results"):
        sidecar = Path(table).with_suffix(".json")
        stored, now = read_json(release / "results" / sidecar), read_json(results / sidecar)
        for name, column in stored.items():
            assert (now[name]["Type"], now[name]["Units"]) == (column["Type"], column["Units"]), (table, name)
            assert now[name]["Description"], (table, name)


def assert_provenance_keeps_its_entries(results, release):
    stored, now = read_json(release / "results/provenance.json"), read_json(results / "provenance.json")
    assert flattened(stored).keys() <= flattened(now).keys()
    same = {"simulated", "seed", "settings", "common", "harmonised_to"} & stored.keys()
    assert_still_holds(now, {key: stored[key] for key in same})


def flattened(settings, prefix=""):
    flat = {}
    for key, value in settings.items():
        if isinstance(value, dict):
            flat |= flattened(value, f"{prefix}{key}.")
        else:
            flat[prefix + key] = value
    return flat


def assert_still_holds(now, stored):
    """Keys may have been added, at any depth."""
    now, stored = flattened(now), flattened(stored)
    assert {key: now[key] for key in stored if key in now} == stored


def assert_program_prints_the_same(release, folder):
    done = subprocess.run([sys.executable, release / "program.py"], capture_output=True, text=True, cwd=folder)
    assert done.returncode == 0, done.stderr
    stored, now = printed_values((release / "output.txt").read_text()), printed_values(done.stdout)
    assert list(now) == list(stored)
    for label, values in stored.items():
        assert now[label] == [within_tolerance(value) for value in values], label


def number_or_word(word):
    try:
        return float(word)
    except ValueError:
        return word


def within_tolerance(value):
    return value if isinstance(value, str) else pytest.approx(value, rel=RELATIVE_TOLERANCE, abs=ABSOLUTE_TOLERANCE)


def printed_values(output):
    values = {}
    for line in output.splitlines():
        label, words = line.split(":")
        values[label] = [number_or_word(word) for word in words.split()]
    return values


def assert_settings_keep_their_defaults(release):
    assert_still_holds(read_yaml(REPOSITORY / "config/config.yaml"), read_yaml(release / "defaults.yaml"))


def plan_every_setting_and_target(release, folder):
    study = read_yaml(release / "defaults.yaml")
    for key, value in read_yaml(release / "list_settings.yaml").items():
        study[key] = study[key] | value if isinstance(value, dict) else value
    study["simulate"] |= {"n_people": 2, "conditions": ["eyes_open"]}
    snakemake(folder, *read_yaml(release / "names.yaml")["targets"], "--dry-run", **study)


def assert_rules_keep_their_names(release, folder):
    """Some rules exist only in a study that simulates, and some only in one that downloads."""
    listing = snakemake(folder, "--list-rules", **read_yaml(release / "study.yaml"))
    with publisher({}) as (url, _):
        download = {"url": url, "files": ["01_rest.edf"]}
        listing += snakemake(folder, "--list-rules", download=download, pattern="{subject}_{condition}.edf")
    listed = {line.split()[0] for line in listing.splitlines() if line.strip()}
    assert [rule for rule in read_yaml(release / "names.yaml")["rules"] if rule not in listed] == []
