"""How often a true or a false effect is called robust: python -m tests.calibration.verdicts [DESIGNS].

Each scenario draws a design, and several measures in it. Every measure is judged as a study's only primary one.
"""

import sys
import zlib
from dataclasses import replace

import numpy as np
from scipy.special import expit

from eegcomplexity.core.measure import Measure, Source
from eegcomplexity.core.names import IDENTITY
from eegcomplexity.pipeline.features import make_study_cohort
from eegcomplexity.pipeline.findings import check_findings
from eegcomplexity.stats.confounds import check_confounds
from eegcomplexity.stats.findings import run_primary_tests
from eegcomplexity.stats.inference import ALPHA
from eegcomplexity.stats.log import StatisticsLog

from ..stats.findings.studies import design_of, recordings, tables_of

MOST_FALSE, LEAST_TRUE = 0.07, 0.9
MEASURES_PER_SHAPE = 5
# From the effect and two draws of noise of SD 1, the second of which has heavy tails.
SHAPES = {
    "skewed": lambda effect, noise, _: np.exp(effect + noise),
    "bounded": lambda effect, noise, _: expit(1.5 * (effect + noise) - 1),
    "heavy-tailed": lambda effect, _, noise: effect + noise,
}


def participants(rng, n=40, **options):
    """Age, sex and site are recorded, and go with nothing."""
    rows = recordings(n, seed=rng.integers(2**32), **options)
    number = rows["number"].to_numpy()
    rows = rows.assign(sex=rng.choice(["F", "M"], n)[number], site=rng.choice(["north", "south"], n)[number])
    return rows.assign(patient=1.0 * (rows["group"] == "patient"))


def true_groups(rng):
    rows = participants(rng)
    return rows, rows["patient"], {}


def true_beside_a_score_and_a_drug(rng):
    rows = participants(rng)
    rows["mmse"] = 29 - 10 * rows["patient"] + rng.normal(size=len(rows))
    rows["medication"] = np.where(rng.random(len(rows)) < 0.8 * rows["patient"], "yes", "no")
    return rows, rows["patient"], {}


def true_conditions_mostly_flagged(rng):
    rows = participants(rng, conditions=["open", "closed"]).drop(columns="group")
    rows["n_bad_channels"] = 1 * (rows["number"] >= 5)
    return rows, 0.8 * (rows["condition"] == "closed"), {}


def true_groups_half_flagged(rng):
    rows = participants(rng)
    return rows.assign(n_bad_channels=rng.integers(2, size=len(rows))), rows["patient"], {}


def true_slope(rng):
    rows = participants(rng)
    rows["mmse"] = rng.normal(size=len(rows))
    return rows, 0.6 * rows["mmse"], {"correlates": ["mmse"]}


def false_site(rng):
    rows = participants(rng)
    is_north = (rows["number"] < 32) == rows["patient"].astype(bool)
    return rows.assign(site=np.where(is_north, "north", "south")), 1.5 * is_north, {}


def false_age_and_sex(rng):
    rows = participants(rng)
    is_male = rng.random(len(rows)) < 0.3 + 0.4 * rows["patient"]
    age = rng.normal(size=len(rows)) + 0.6 * rows["patient"]
    return rows.assign(age=60 + 10 * age, sex=np.where(is_male, "M", "F")), 0.9 * age + 1.4 * is_male, {}


def false_slope_of_the_diagnosis(rng):
    rows = participants(rng)
    rows["mmse"] = 29 - 8 * rows["patient"] + 3 * rng.normal(size=len(rows))
    return rows, 1.5 * rows["patient"], {"correlates": ["mmse"]}


def false_bridged(proportion):
    def scenario(rng):
        rows = participants(rng)
        is_bridged = rows["patient"] * (rows["number"] < 40 * proportion)
        return rows.assign(n_bridged_channels=2 * is_bridged.astype(int)), 1.5 * is_bridged, {}

    return scenario


def false_unequal_groups(rng):
    rows = participants(rng, 33)
    return rows.assign(group=np.where(rows["number"] < 8, "patient", "control")), 0 * rows["patient"], {}


TRUE = {
    "Groups differ by 1 SD": true_groups,
    "The same, and a symptom score and a drug go with them": true_beside_a_score_and_a_drug,
    "The same, and half of the recordings are flagged": true_groups_half_flagged,
    "Two conditions differ, and 35 of 40 participants are flagged": true_conditions_mostly_flagged,
    "A slope on a score": true_slope,
}
FALSE = {
    "A site effect, with the groups split 80/20 between sites": false_site,
    "An effect of age and sex together": false_age_and_sex,
    "A slope on a score that only reflects the diagnosis": false_slope_of_the_diagnosis,
    "An effect of bridged channels in 75% of patients": false_bridged(0.75),
    "The same in every patient": false_bridged(1),
    "No effect, in 8 against 25": false_unequal_groups,
}


def draw_verdicts(scenario, rng):
    """Draw one design, and list each measure's shape and verdict. The skewed ones are declared so, as ratios are."""
    rows, effect, changes = scenario(rng)
    values, records, shapes = {}, [], {}
    for number, (shape, make) in enumerate([*SHAPES.items()] * MEASURES_PER_SHAPE):
        name = f"m{number}"
        shapes[name] = shape
        values[name] = make(np.asarray(effect), rng.normal(size=len(rows)), rng.standard_t(3, len(rows)) / np.sqrt(3))
        records.append(Measure(name, name, Source("aperiodic", name), skewed=shape == "skewed", analysis="spectra"))
        if shape == "skewed":
            values[f"log10_{name}"] = np.log10(values[name])
    measures = rows.assign(**values).melt(list(IDENTITY), list(values), "measure")
    tables = tables_of(rows) | {"measures": measures.assign(channel="all", analysis="spectra")}
    design = design_of(rows, age="age", **changes | ({"groups": {}} if changes else {}))
    cohort = make_study_cohort(tables, design, records)
    verdicts = dict.fromkeys(shapes, "not_found")
    significant = [
        each.measure
        for each in run_primary_tests(StatisticsLog(), cohort, dict.fromkeys(shapes, ("all",)))
        if each.estimate.p < ALPHA
    ]
    if significant:
        tables["confounds"] = check_confounds(StatisticsLog(), cohort, tables)
        for finding in check_findings(tables, design, records, dict.fromkeys(significant, ("all",)), []):
            verdicts[finding.measure] = replace(finding, p_adjusted=finding.estimate.p).verdict
    return [(shapes[name], verdict) for name, verdict in verdicts.items()]


def find_robust(title, n_designs):
    """Flag, by shape, which measures are robust: of all in a false scenario, and of those found in a true one."""
    rng = np.random.default_rng(zlib.crc32(title.encode()))
    robust = {shape: [] for shape in SHAPES}
    for _ in range(n_designs):
        for shape, verdict in draw_verdicts((TRUE | FALSE)[title], rng):
            if title in FALSE or verdict != "not_found":
                robust[shape].append(verdict == "robust")
    return {shape: np.array(flags) for shape, flags in robust.items()}


if __name__ == "__main__":
    print(f"| Scenario | {' | '.join(SHAPES)} |\n" + "|---" * (len(SHAPES) + 1) + "|")
    for title in TRUE | FALSE:
        rates = [f"{100 * flags.mean():.1f}" for flags in find_robust(title, int([*sys.argv, 80][1])).values()]
        print(
            f"| {'True' if title in TRUE else 'False'}: {title[0].lower()}{title[1:]} | {' | '.join(rates)} |",
            flush=True,
        )
