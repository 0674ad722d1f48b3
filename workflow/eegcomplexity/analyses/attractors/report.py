"""What a reader must know before trusting the attractors' measures."""

from collections.abc import Iterator

import pandas as pd

from eegcomplexity.analyses.attractors.measures import ALIGNED_EXCESS, SURROGATE_EXCESS, SURROGATE_TERM, list_details
from eegcomplexity.analyses.spectra.report import warn_of_fitted_ranges
from eegcomplexity.core.errors import listing
from eegcomplexity.core.warning_record import Severity, StudyWarning
from eegcomplexity.preprocessing.remedies import advise_less_rejection
from eegcomplexity.preprocessing.settings import FilterStepSettings
from eegcomplexity.stats.inference import ALPHA
from eegcomplexity.stats.results import AnalysisReport, Results

_MUCH_INTERPOLATED = 0.2


def list_warnings(results: Results) -> Iterator[StudyWarning]:
    # The series come from FOOOF fits too. A study of spectra has these warnings already.
    if "spectra" not in results.settings["analyses"]:
        yield from warn_of_fitted_ranges(results)
    attractors = results.table("attractors")
    n_missing = int(attractors["dimension"].isna().sum())
    if n_missing:
        text = f"{n_missing} of {len(attractors)} attractors could not be built."
        yield StudyWarning(text, severity=Severity.NOTE, advice="tables/attractors.tsv gives each reason.")
    yield from _warn_of_interpolation(results)
    if results.table("coupling")["score"].notna().any():
        text = describe_coupling(results.tests(test="paired_t", term=SURROGATE_TERM))
        yield StudyWarning(text, severity=Severity.NOTE, advice="Read docs/attractors.md before reporting coupling.")


def describe_coupling(tests: pd.DataFrame) -> str:
    """Say what the tests against the surrogates show."""
    caution = "In coupling.tsv, neither a small p nor a score above score_null shows coupling: noise gives both."
    scores = tests[tests["measure"].str.startswith(SURROGATE_EXCESS, na=False)]
    aligned = tests[tests["measure"].str.startswith(ALIGNED_EXCESS, na=False)]
    if scores.empty or aligned.empty:
        return (
            f"{caution} Coupling was not tested against phase-randomised EEG, which needs attractors.n_surrogates "
            "of 1 or more, and enough participants."
        )
    higher_scores = _name_sources_above_zero(scores, SURROGATE_EXCESS)
    coupled = _name_sources_above_zero(aligned, ALIGNED_EXCESS)
    if higher_scores:
        of_scores = (
            f"Scores are significantly higher than in phase-randomised EEG for {higher_scores}. Rhythms that wax and "
            "wane independently give that too."
        )
    else:
        of_scores = "No source scores significantly higher than in phase-randomised EEG."
    if coupled:
        of_coupling = f"there is evidence that the other series vary together with {coupled}, though not of cause"
    else:
        of_coupling = "no source shows evidence of coupling, which does not rule it out"
    return f"{caution} {of_scores} With smoothness allowed for as well (aligned_excess in tests.tsv), {of_coupling}."


def _name_sources_above_zero(tests: pd.DataFrame, prefix: str) -> str:
    above = tests[(tests["p_adjusted"] < ALPHA) & (tests["effect"] > 0)]
    phrases = []
    for condition, rows in above.groupby("condition"):
        sources = ", ".join(rows["measure"].str.removeprefix(prefix))
        phrases.append(f"{sources} ({condition})" if tests["condition"].nunique() > 1 else sources)
    return "; ".join(phrases)


def _warn_of_interpolation(results: Results) -> Iterator[StudyWarning]:
    attractors = results.table("attractors").dropna(subset="dimension")
    by_condition = attractors.groupby("condition")["fraction_bridged"].mean()
    if not (by_condition > _MUCH_INTERPOLATED).any():
        return
    if len(by_condition) == 1:
        proportions = f"{by_condition.iloc[0]:.0%}"
    else:
        proportions = listing(f"{proportion:.0%} in {condition}" for condition, proportion in by_condition.items())
    yield StudyWarning(
        f"The attractors' series are partly interpolated over rejected windows ({proportions}), which "
        "smooths them and lowers their dimension.",
        advise_less_rejection(FilterStepSettings.select(results.settings).preprocess),
        advice="A lower attractors.max_bridged leaves out the series that are interpolated most.",
    )


def list_detailed_measures(results: Results) -> tuple[list[str], str]:
    measures = list_details(results.cohort.measures)
    return measures, "single pairs' scores, and each attractor's frequency and Lyapunov exponent"


REPORT = AnalysisReport(warnings=list_warnings, in_files_only=list_detailed_measures)
