"""Results made of a few typed rows."""

import pandas as pd

from eegcomplexity.settings import resolve
from eegcomplexity.stats.results import Results
from eegcomplexity.study.design import Design
from eegcomplexity.tables.files import write_table
from eegcomplexity.tables.schema import common_tables

TABLES = ["quality", "participants", "confounds", "tests", "findings"]
TABLES += ["components", "component_maps", "harmonised", "cleaning_spectra"]
IDENTITY = {"subject": ["p1", "p2"], "session": "n/a", "condition": "rest", "run": "n/a"}
ORDINARY = IDENTITY | {
    "status": "ok",
    "sfreq": 250,
    "n_channels": 19,
    "n_bad_channels": 0,
    "seconds": 60,
    "seconds_used": 57,
    "fraction_rejected": 0.05,
    "low_hz": 0.5,
    "high_hz": 70,
    "blinks_per_minute": 0,
    "blinks_left_per_minute": 0,
    "eye_correction": "none",
    "channel_correlation": 0.4,
    "n_bridged_channels": 0,
}


def with_settings(results):
    """The arguments of a part of the report that reads settings."""
    return results, resolve(results.settings)


def stored(folder, settings=None, covariates=(), quality=None, **columns):
    """Two ordinary recordings, but for what `quality` changes. Tables that are not given have no rows."""
    columns["quality"] = ORDINARY | (quality or {})
    columns.setdefault("participants", {"subject": IDENTITY["subject"], "session": "n/a"})
    paths = {}
    for name in TABLES:
        table = common_tables()[name]
        paths[name] = str(folder / table.file.replace("/", "_"))
        write_table(paths[name], table, pd.DataFrame(columns.get(name, {})))
    design = Design(["rest"], covariates=list(covariates))
    return Results(paths, design, resolve(settings or {}).plain(), simulated=True)
