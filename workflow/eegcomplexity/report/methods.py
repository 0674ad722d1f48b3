"""The methods text, written from the settings that were used and the tests that were run."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import jinja2
import pandas as pd

from eegcomplexity.core.errors import join_names
from eegcomplexity.core.files import PACKAGE, read_yaml
from eegcomplexity.core.measure import LOGARITHM
from eegcomplexity.core.names import ALL, IDENTITY
from eegcomplexity.report.tables import OTHER, name_topics
from eegcomplexity.settings import Settings
from eegcomplexity.stats.kinds import AS_PUBLISHED, KINDS, PRIMARY
from eegcomplexity.stats.results import Results
from eegcomplexity.stats.settings import PRIMARY as PRIMARY_VARIANT
from eegcomplexity.stats.settings import RANKS, WITHOUT_FLAGGED, WITHOUT_INFLUENTIAL
from eegcomplexity.study.design import Design
from eegcomplexity.study.sessions import AVERAGE, COMPARE

# How the sentence on each kind of finding, or topic of a test, opens, in the order of the text.
_OPENINGS = {
    "group": "Groups ({terms}) were compared",
    "condition": "Conditions were compared",
    "session": "Changes over sessions were tested",
    "group x session": "Differences between groups in their change ({terms}) were tested",
    "crossover": "Variables that changed between sessions ({terms}) were tested within participants",
    "interaction": "Interactions ({terms}) were tested",
    "contrast": "Planned contrasts ({terms}) were tested",
    "correlate": "Associations with {terms} were tested",
    OTHER: "Other comparisons, such as those of one measure with another, were made",
    "confound": "Possible confounds were checked",
}
# Between conditions, these tests take a participant's values as independent samples.
_UNPAIRED_TESTS = ("anova", "mann_whitney")
# In place of the description in sensitivity.tsv, which is of one finding and may name a participant.
_CHECKS = {
    RANKS: "by a rank-based test",
    WITHOUT_INFLUENTIAL: "without its most influential participant",
    WITHOUT_FLAGGED: "without any recordings that had quality flags or were duplicates",
}
_SPECTRAL_CHECK = (
    "Measures that are not functions of the power spectrum were also taken from a surrogate of each recording (Theiler "
    "et al. 1992). Its phases were randomised by an all-pass filter that delayed each 0.7 Hz band by up to 0.7 s, "
    "alike in all channels, which keeps the spectrum and its slow changes. Each test was repeated on the surrogates "
    "and on the excess over them. The share of an effect that the surrogates reproduced has Fieller's (1954) interval."
)


def methods_citations(results: Results) -> list[str]:
    """List the papers behind ICA and the findings, if the study has them."""
    by_step = read_yaml(PACKAGE / "report" / "citations.yaml")
    citations = []
    if results.table("quality", status="ok")["n_components_removed"].count():
        citations += by_step["ica"]
    if not results.table("findings").empty:
        citations += by_step["findings"]
    if results.table("findings")["spectral_verdict"].notna().any():
        citations += by_step["spectral_check"]
    return citations


def methods_paragraphs(results: Results, settings: Settings, provenance: Mapping[str, Any]) -> list[str]:
    """Write the methods, of the usable recordings. Each analysis adds its own methods.txt."""
    quality = results.table("quality", status="ok")
    loader = jinja2.FileSystemLoader([PACKAGE / "report", PACKAGE])
    environment = jinja2.Environment(loader=loader, trim_blocks=True, undefined=jinja2.StrictUndefined)
    text = environment.get_template("methods.txt").render(
        # These print as they were typed, with 1 and not 1.0.
        settings=settings.plain(),
        analyses=settings.analyses_in_order,
        provenance=provenance,
        quality=quality,
        components=results.table("components").merge(quality[list(IDENTITY)]),
        harmonised=results.table("harmonised"),
        statistics=[findings_paragraph(results, settings), *statistics_paragraphs(results, settings)],
    )
    return [" ".join(paragraph.split()) for paragraph in text.split("\n\n") if paragraph.strip()]


def findings_paragraph(results: Results, settings: Settings) -> str:
    """Say which measures were primary, how they were tested, and which variants were tried."""
    findings = results.table("findings").fillna({"covariates": ""})
    if findings.empty:
        return "No primary measure could be tested, so any result is exploratory."
    titles = findings["title"].unique()
    chosen = "the workflow's default" if settings.statistics.primary is None else "the study's own choice"
    subject = "measure that was tested was" if len(titles) == 1 else "measures that were tested were"
    sentences = [
        f"The primary {subject} {chosen}: {'; '.join(titles)}. "
        f"There was one two-sided test for each measure and comparison, {len(findings)} in all."
    ]
    sentences += _describe_tests(findings, results.design)
    between_participants = findings[findings["kind"].isin(["group", "correlate"])]
    if len(results.conditions) > 1 and (between_participants["condition"] == ALL).any():
        sentences.append("Groups and correlates were tested on each participant's mean over conditions.")
    if results.design.covariates and findings["term"].isin(results.design.covariates).any():
        sentences.append("No variable was adjusted for itself.")
    sentences.append("p values were adjusted over all of these tests together by Holm's method (Holm 1979).")
    sentences += _describe_variants(results.table("sensitivity").dropna(subset="effect"))
    sentences.append(
        "A result with an adjusted p below 0.05 was called confounded if adjusting for a confound removed over half of "
        "its effect or, between participants, its significance, or if the two could not be told apart. It was called "
        "fragile if another of these checks did so, and otherwise robust. All other results are exploratory."
    )
    if findings["spectral_verdict"].notna().any():
        sentences.append(_SPECTRAL_CHECK)
    return " ".join(sentences)


def _describe_variants(tried: pd.DataFrame) -> list[str]:
    variants = tried[tried["variant"] != PRIMARY_VARIANT].drop_duplicates("variant")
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


def statistics_paragraphs(results: Results, settings: Settings) -> list[str]:
    """Say what was tested and how, and then how p was adjusted and which rows need care."""
    tests = results.table("tests")
    if tests.empty:
        return ["The design supported no statistical test."]
    # The findings have a paragraph of their own.
    tests = tests[tests["family"] != PRIMARY]
    comparisons = _list_comparisons(tests, results.design)
    what = [_describe_unit(results), "The exploratory tests were as follows."]
    if tests["measure"].str.startswith(LOGARITHM).any():
        what.append("Band power and its ratios were also tested as logarithms.")
    what += _describe_tests(comparisons, results.design)
    if settings.outputs == "lean":
        what.append(
            "Single channels and regions were tested only for the primary measures and in the original papers' own "
            "tests (outputs: lean)."
        )
    if comparisons["is_own_covariate"].any():
        what.append("No variable was adjusted for itself.")
    if results.design.sessions.compares and not results.table("reliability").empty:
        what.append("Test-retest reliability was the intraclass correlation, ICC(A,1) and ICC(C,1).")

    how = [*_describe_adjustment(tests, settings.statistics.permutations), *_describe_exceptions(comparisons, results)]
    if (results.table("claims")["verdict"] != "not testable").any():
        how.append("Claims (claims.tsv) were not adjusted for one another, and each row names its test and covariates.")
    return [" ".join(what), " ".join(how)]


def _list_comparisons(tests: pd.DataFrame, design: Design) -> pd.DataFrame:
    """Reduce the tests to the distinct ways in which a term was tested."""
    comparisons = tests[["family", "term", "test", "role", "covariates", "uses_labels"]]
    comparisons = comparisons.drop_duplicates().fillna({"covariates": ""})
    is_own_covariate = (comparisons["covariates"] != "") & comparisons["term"].isin(design.covariates)
    return comparisons.assign(kind=name_topics(comparisons, design), is_own_covariate=is_own_covariate)


def _describe_unit(results: Results) -> str:
    plan = results.design.sessions
    sessions = results.table("quality", status="ok").groupby("subject")["session"].nunique(dropna=False)
    unit = "Except where stated, the unit of analysis was the participant, whose runs"
    if plan.compares:
        baseline = "each condition's first session" if plan.baselines else f"the session {plan.order[0]}"
        return (
            f"{unit} were averaged. Sessions ({join_names(plan.order)}) were compared, and other tests used {baseline}."
        )
    if plan.use not in (AVERAGE, COMPARE):
        return f"{unit} were averaged. Only the session {plan.use} was used."
    return f"{unit} and sessions were averaged." if (sessions > 1).any() else f"{unit} were averaged."


def _describe_tests(comparisons: pd.DataFrame, design: Design) -> Iterator[str]:
    """Write a sentence for each `kind` of comparison."""
    for kind, opening in _OPENINGS.items():
        if not (of_kind := comparisons[comparisons["kind"] == kind]).empty:
            yield f"{opening.format(terms=join_names(of_kind['term']))} {_name_tests_by_covariates(of_kind, design)}."


def _name_tests_by_covariates(comparisons: pd.DataFrame, design: Design) -> str:
    """Name the unadjusted tests, and then those of each set of covariates."""
    has_several_terms = comparisons["term"].nunique() > 1
    tests_by_covariates: dict[tuple[str, ...], list[str]] = {(): []}
    for term, test, listed in zip(comparisons["term"], comparisons["test"], comparisons["covariates"], strict=True):
        covariates = listed.split(", ") if listed else []
        if covariates and has_several_terms and {*covariates, term} == set(design.covariates):
            # These are the study's covariates but for the term itself, which a later sentence says once.
            covariates = design.covariates
        tests_by_covariates.setdefault(tuple(covariates), []).append(test)
    clauses = []
    for names, tests in tests_by_covariates.items():
        described = [f"{name} (categorical)" if name in design.categorical else name for name in names]
        if tests:
            clauses.append(f"by {_name_tests(tests)}" + (f", adjusted for {join_names(described)}" if names else ""))
    return "; and ".join(clauses)


def _describe_adjustment(tests: pd.DataFrame, n_permutations: int) -> list[str]:
    names = list(tests["test"].unique())
    tests_by_method: dict[str, list[str]] = {}
    for name in names:
        tests_by_method.setdefault(KINDS[name].adjusts_itself, []).append(name)
    sentences = []
    if tests_by_method.pop("", None):
        scope = ", for pooled values and single channels apart" if (tests["channel"] != ALL).any() else ""
        sentences.append(
            "Exploratory p values were adjusted for the false discovery rate (Benjamini-Hochberg) within each family "
            f"of tests: one analysis, question and test{scope}."
        )
    for method, its_tests in tests_by_method.items():
        sentences.append(f"Those of {_name_tests(its_tests)} were instead adjusted {method}, and not over measures.")
    if any("permutation" in KINDS[name].name for name in names):
        sentences.append(f"The permutation tests of a largest statistic used {n_permutations} permutations.")
    return sentences


def _describe_exceptions(comparisons: pd.DataFrame, results: Results) -> list[str]:
    """Name the results that follow a paper's method at the cost of their error rate."""
    sentences = []
    as_published = comparisons.loc[comparisons["role"] == AS_PUBLISHED, "test"]
    if not as_published.empty:
        sentences.append(
            f"Results marked as_published ({_name_tests(as_published)}) repeat the original papers' methods, and may "
            "not hold their error rate."
        )
    unpaired = comparisons.loc[(comparisons["kind"] == "condition") & comparisons["test"].isin(_UNPAIRED_TESTS), "test"]
    if not unpaired.empty:
        sentences.append(
            f"Between conditions, {_name_tests(unpaired)} treated a participant's values as independent samples."
        )
    if comparisons["uses_labels"].any():
        sentences.append("Results marked uses_labels are circular, as the measure was fitted with the group known.")
    if "renyi_comparison" in results.paths and not results.table("renyi_comparison").empty:
        sentences.append(
            "The comparison of Rényi curves by their separation (renyi_comparison.tsv) has the channel as its unit, "
            "and gives no p value."
        )
    return sentences


def _name_tests(tests: Iterable[str]) -> str:
    used = set(tests)
    return join_names(kind.name for test, kind in KINDS.items() if test in used)
