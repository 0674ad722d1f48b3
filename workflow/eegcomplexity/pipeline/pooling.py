"""Pooling finished studies: taking each one's findings of a contrast, and judging each measure over them all."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import pandas as pd

from eegcomplexity.core.errors import StudyError, join_names, listing
from eegcomplexity.pipeline.finished_study import FinishedStudy, describe_differences, read_finished_study
from eegcomplexity.stats.checks import NOT_FOUND
from eegcomplexity.stats.claims import INCONCLUSIVE
from eegcomplexity.stats.comparisons import SERIES
from eegcomplexity.stats.inference import Interval
from eegcomplexity.stats.replication import TestedEffect, judge_replication, pool_effects
from eegcomplexity.stats.settings import PooledCohort
from eegcomplexity.tables.rows import Frames, Row

_OF_A_COHORT = "measure channel contrast condition n effect effect_low effect_high effect_name p p_adjusted".split()
_OF_A_COHORT += ["covariates", "verdict", "spectral_verdict", "title"]


def read_cohorts(cohorts: Sequence[PooledCohort]) -> dict[str, FinishedStudy]:
    """Read each cohort by its name, with only the findings of its contrast, in that contrast's direction."""
    studies = [read_finished_study(Path(cohort.results).expanduser()) for cohort in cohorts]
    names = [cohort.name or study.settings.study for cohort, study in zip(cohorts, studies, strict=True)]
    if len(set(names)) < len(names):
        raise StudyError(f"The cohorts of `pool` are called {listing(names)}. Give each a `name` of its own.")
    return {
        name: replace(study, findings=_select_contrast(study, cohort))
        for name, study, cohort in zip(names, studies, cohorts, strict=True)
    }


def pool_studies(studies: dict[str, FinishedStudy]) -> Frames:
    """Tabulate each cohort's effects, and each measure's over the cohorts. The first study is the discovery."""
    frames = [
        study.findings[_OF_A_COHORT].assign(cohort=name, order=order)
        for order, (name, study) in enumerate(studies.items(), start=1)
    ]
    effects = pd.concat(frames, ignore_index=True)
    pooled = [_pool_measure(rows, studies) for _, rows in effects.groupby(["measure", "channel"], sort=False)]
    return {"pooled": pd.DataFrame(pooled), "pooled_cohorts": effects.drop(columns="title")}


def _select_contrast(study: FinishedStudy, cohort: PooledCohort) -> pd.DataFrame:
    """A slope goes by its correlate, and a correlation over windows by its series."""
    findings = study.findings
    names = findings["contrast"].where(findings["kind"] != SERIES).fillna(findings["term"])
    wanted = _fold(cohort.contrast)
    is_turned = names.map(lambda name: wanted in map(_fold, _list_reversals(name))).astype(bool)
    chosen = findings[(names.map(_fold) == wanted) | is_turned].assign(contrast=cohort.contrast)
    if chosen.empty:
        advice = f"It has: {listing(names.unique(), 25)}." if len(findings) else "It has no findings."
        raise StudyError(f"{study.folder} has no finding of the contrast '{cohort.contrast}'. {advice}")
    for column in ("condition", "term"):
        value, present = getattr(cohort, column), listing(chosen[column].unique())
        if value is not None:
            chosen = chosen[chosen[column] == value]
        if chosen.empty or chosen[column].nunique() > 1:
            raise StudyError(
                f"{study.folder} tested '{cohort.contrast}' for each {column} of: {present}. "
                f"Name one as `{column}` in its entry of `pool`."
            )
    turned = chosen.assign(
        effect=-chosen["effect"], effect_low=-chosen["effect_high"], effect_high=-chosen["effect_low"]
    )
    return pd.concat([chosen[~is_turned[chosen.index]], turned[is_turned[chosen.index]]]).sort_values("rank")


def _fold(contrast: str) -> str:
    return "".join(contrast.replace("\N{MINUS SIGN}", "-").replace("\N{EN DASH}", "-").casefold().split())


def _list_reversals(contrast: str) -> list[str]:
    """Spell a contrast the other way round: a difference, or either factor of an interaction."""
    if interaction := re.fullmatch(r"\((.+)\) x \((.+)\)", contrast):
        groups, cells = interaction.groups()
        turned = [f"({reversal}) x ({cells})" for reversal in _list_reversals(groups)]
        return turned + [f"({groups}) x ({reversal})" for reversal in _list_reversals(cells)]
    return [f"{contrast[minus.end() :]} - {contrast[: minus.start()]}" for minus in re.finditer(" - ", contrast)]


def _pool_measure(rows: pd.DataFrame, studies: dict[str, FinishedStudy]) -> Row:
    first, names = rows.iloc[0], rows["cohort"].tolist()
    if rows["effect_name"].nunique() > 1:
        kinds = listing(f"{row.effect_name} in {row.cohort}" for row in rows.itertuples())
        raise StudyError(f"The effects of {first['measure']} are of different kinds, and cannot be pooled: {kinds}.")
    numbers = rows[["effect", "effect_low", "effect_high", "p"]].to_numpy(float)
    effects = [TestedEffect(Interval(size, low, high), p) for size, low, high, p in numbers]
    pooled = pool_effects(effects)
    row: Row = {name: first[name] for name in ("measure", "channel", "effect_name", "title")}
    row |= {"n_cohorts": len(rows), "n": rows["n"].sum(), "i2": pooled.i2, "tau": pooled.tau, "verdict": INCONCLUSIVE}
    row |= _as_columns(pooled.random, "") | _as_columns(pooled.common, "common_")

    caveats = _note_shared_recordings(names, studies)
    can_be_judged = first["order"] == 1 and len(rows) > 1 and not caveats
    if missing := [name for name in studies if name not in names]:
        caveats.append(f"It has no finding in {join_names(missing)}.")
    if can_be_judged:
        row["verdict"], later = judge_replication(effects[0].effect, effects[1:])
        row |= _as_columns(later, "later_")
        if first["verdict"] == NOT_FOUND:
            caveats.append(f"It was not found in {names[0]}, which gives only the direction and size to compare with.")
    if rows["covariates"].nunique(dropna=False) > 1:
        covariates = rows["covariates"].astype("str").fillna("nothing") + " in " + rows["cohort"]
        caveats.append(f"It is adjusted for {'; '.join(covariates)}.")
    differences = describe_differences([studies[name].define(first["measure"], first["channel"]) for name in names])
    if differences:
        caveats.append(f"It may not mean the same in each cohort, as they differ in {join_names(differences)}.")
    return row | {"comparable": not differences, "caveat": " ".join(caveats)}


def _as_columns(tested: TestedEffect, prefix: str) -> Row:
    return tested.effect.as_columns(f"{prefix}effect") | {f"{prefix}p": tested.p}


def _note_shared_recordings(names: Sequence[str], studies: dict[str, FinishedStudy]) -> list[str]:
    notes = []
    for one, other in combinations(names, 2):
        recordings = studies[one].recordings
        if shared := sorted(recordings[checksum] for checksum in recordings.keys() & studies[other].recordings.keys()):
            notes.append(
                f"The same recordings are in {one} and {other}: {listing(shared, 3)}. So the cohorts are not "
                "independent, the pooled interval is too narrow, and no verdict is given."
            )
    return notes
