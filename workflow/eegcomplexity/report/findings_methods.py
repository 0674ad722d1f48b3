"""The methods' paragraph on the primary measures, written from the findings and the variants that were tried."""

import pandas as pd

from eegcomplexity.core.errors import join_names
from eegcomplexity.core.names import ALL
from eegcomplexity.report.statistics_methods import describe_tests
from eegcomplexity.stats.results import Results
from eegcomplexity.stats.settings import PRIMARY, RANKS, WITHOUT_FLAGGED, WITHOUT_INFLUENTIAL

# How the sentence on each kind of finding opens.
_OPENINGS = {
    "group": "Groups ({terms}) were compared",
    "condition": "Conditions were compared",
    "session": "Changes over sessions were tested",
    "group x session": "Differences between groups in their change ({terms}) were tested",
    "crossover": "Variables that changed between sessions ({terms}) were tested within participants",
    "correlate": "Associations with {terms} were tested",
}
# In place of the description in sensitivity.tsv, which is of one finding and may name a participant.
_CHECKS = {
    RANKS: "by a rank-based test",
    WITHOUT_INFLUENTIAL: "without its most influential participant",
    WITHOUT_FLAGGED: "without any recordings that had quality flags or were duplicates",
}


def findings_paragraph(results: Results) -> str:
    findings = results.table("findings").fillna({"covariates": ""})
    if findings.empty:
        return "No primary measure could be tested, so any result is exploratory."
    titles = findings["title"].unique()
    chosen = "the workflow's default" if results.settings["statistics"]["primary"] is None else "the study's own choice"
    subject = "measure that was tested was" if len(titles) == 1 else "measures that were tested were"
    sentences = [
        f"The primary {subject} {chosen}: {'; '.join(titles)}. "
        f"There was one two-sided test for each measure and comparison, {len(findings)} in all."
    ]
    for kind, opening in _OPENINGS.items():
        if not (of_kind := findings[findings["kind"] == kind]).empty:
            sentences.append(describe_tests(opening, of_kind, results.design))
    between_participants = findings[findings["kind"].isin(["group", "correlate"])]
    if len(results.conditions) > 1 and (between_participants["condition"] == ALL).any():
        sentences.append("Groups and correlates were tested on each participant's mean over conditions.")
    if results.design.covariates and findings["term"].isin(results.design.covariates).any():
        sentences.append("No variable was adjusted for itself.")
    sentences.append("p values were adjusted over all of these tests together by Holm's method (Holm 1979).")
    sentences += _describe_variants(results.table("sensitivity").dropna(subset="effect"))
    sentences.append(
        "A result with an adjusted p below 0.05 was called confounded if adjusting for a flagged confound took away "
        "over half of its effect or the two could not be told apart, fragile if another variant took away over half "
        "or reversed it, and otherwise robust. All other results are exploratory."
    )
    return " ".join(sentences)


def _describe_variants(tried: pd.DataFrame) -> list[str]:
    variants = tried[tried["variant"] != PRIMARY].drop_duplicates("variant")
    checks, of_study = [], []
    for name, choice, description in variants[["variant", "choice", "description"]].itertuples(index=False):
        if choice == "settings":
            of_study.append(f"{name} ({description})")
        else:
            checks.append(_CHECKS.get(name, description))
    sentences = []
    if checks:
        sentences.append(f"Each test was repeated, where that applied and was possible: {'; '.join(checks)}.")
    if of_study:
        sentences.append(f"The measures were also computed and tested under other settings: {join_names(of_study)}.")
    else:
        sentences.append("No variant of the study's settings was tried.")
    return sentences
