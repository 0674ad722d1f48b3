"""The methods text, written from the settings that were used and the tests that were run."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from typing import Any

import jinja2
import numpy as np
import pandas as pd

from eegcomplexity.core.errors import counted, join_names, plural
from eegcomplexity.core.files import PACKAGE, read_yaml
from eegcomplexity.core.measure import LOGARITHM
from eegcomplexity.core.names import ALL, IDENTITY, as_labels, column_key
from eegcomplexity.pipeline.variants import lay_over
from eegcomplexity.report.cohort import name_causes
from eegcomplexity.report.tables import OTHER, name_topics
from eegcomplexity.settings import Settings
from eegcomplexity.stats.confounds import VARIABLE_TITLES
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
    """Write the methods as prose for a paper. Each analysis adds its own methods.txt."""
    write = partial(
        _load_template(results.design).render,
        results=results,
        provenance=provenance,
        analyses=settings.analyses_in_order,
        identity=list(IDENTITY),
        quality=results.table("quality", status="ok"),
        causes=name_causes(results, settings).value_counts(),
    )

    def list_sentences(varied: Settings) -> list[str]:
        text = write(settings=varied.plain(), varied=True, statistics=[], review=lambda path: f"the review in {path}")
        return re.split(r"(?<=\.) (?=[A-Z])", " ".join(text.replace("¶", " ").split()))

    variants, usual = {}, list_sentences(settings) if settings.sensitivity else []
    for variant in settings.sensitivity:
        changed = [each for each in list_sentences(lay_over(settings, variant.changes)) if each not in usual]
        variants[variant.name] = "; ".join(each[0].lower() + each[1:-1] for each in changed)
    statistics = [findings_paragraph(results, settings, variants), *statistics_paragraphs(results, settings)]
    # Plain settings print as they were typed, with 1 and not 1.0.
    text = write(settings=settings.plain(), varied=False, statistics=statistics, review=lambda _: "a manual review")
    return [" ".join(paragraph.split()) for paragraph in text.split("¶") if paragraph.strip()]


def _load_template(design: Design) -> jinja2.Template:
    loader = jinja2.FileSystemLoader([PACKAGE / "report", PACKAGE])
    environment = jinja2.Environment(loader=loader, undefined=jinja2.StrictUndefined)
    environment.filters.update(
        counted=counted,
        column_key=column_key,
        words=lambda code: code.replace("_", " "),
        condition=lambda code: design.name_level("condition", code).replace("_", " "),
        names=lambda items: join_names([*map(str, items)] or [""]),
        quoted=lambda labels: " or ".join(f"“{label}”" for label in as_labels(labels)),
        span=lambda values: "-".join(dict.fromkeys(f"{value:g}" for value in (np.min(values), np.max(values)))),
    )
    return environment.get_template("methods.txt")


def findings_paragraph(results: Results, settings: Settings, variants: Mapping[str, str]) -> str:
    """Say which measures were primary and how they were tested and checked. `variants` says what each changes."""
    findings = results.table("findings").fillna({"covariates": ""})
    if findings.empty:
        return "No primary measure could be tested, so any result is exploratory."
    titles = [f"the {title}" for title in findings["title"].unique()]
    chosen = ", by the software's default," if settings.statistics.primary is None else ""
    sentences = [
        f"The primary {plural(len(titles), 'measure')}{chosen} {'was' if len(titles) == 1 else 'were'} "
        f"{join_names(titles)}. "
        f"There was one two-sided test for each measure and comparison, {len(findings)} in all."
    ]
    sentences += _describe_tests(findings, results.design)
    for contrast in results.design.contrasts:
        name = partial(results.design.name_level, contrast.group or "condition")
        first, second = (join_names(map(name, side)) for side in (contrast.first, contrast.second))
        sentences.append(f"The contrast “{contrast.name}” set {first} against {second}.")
    between_participants = findings[findings["kind"].isin(["group", "correlate"])]
    if len(results.conditions) > 1 and (between_participants["condition"] == ALL).any():
        sentences.append("Groups and correlates were tested on each participant's mean over conditions.")
    if results.design.covariates and findings["term"].isin(results.design.covariates).any():
        sentences.append("No variable was adjusted for itself.")
    sentences.append("p values were adjusted over all of these tests together by Holm's method (Holm 1979).")
    sentences += _describe_variants(results.table("sensitivity").dropna(subset="effect"), variants)
    sentences.append(
        "A result with an adjusted p below 0.05 was called confounded if adjusting for a confound removed over half of "
        "its effect or, between participants, its significance, or if the two could not be told apart. It was called "
        "fragile if another of these checks did so, and otherwise robust. All other results are exploratory."
    )
    if findings["spectral_verdict"].notna().any():
        sentences.append(_SPECTRAL_CHECK)
    return " ".join(sentences)


def _describe_variants(tried: pd.DataFrame, variants: Mapping[str, str]) -> Iterator[str]:
    descriptions: dict[str, str] = dict(zip(tried["variant"], tried["description"], strict=True))
    not_checks = (PRIMARY_VARIANT, *variants)
    checks = [_CHECKS.get(name, text) for name, text in descriptions.items() if name not in not_checks]
    if checks:
        yield f"Each test was repeated, where that applied and was possible: {'; '.join(dict.fromkeys(checks))}."
    if names := [name for name in variants if name in descriptions]:
        yield f"The tests were repeated in {counted(len(names), 'variant')} of the analysis."
    else:
        yield "No variant of the analysis was tried."
    for name in names:
        yield f"In the variant “{name}”, {variants[name] or 'nothing that bears on the measures differed'}."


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
        what.append("Band powers and any ratios of them were also tested as logarithms.")
    what += _describe_tests(comparisons, results.design)
    if settings.outputs == "lean":
        what.append(
            "Single channels and regions were tested only for primary measures and in the original papers' own tests."
        )
    if comparisons["is_own_covariate"].any():
        what.append("No variable was adjusted for itself.")
    if results.design.items and not results.table("factors").empty:
        what.append(
            f"From {len(results.design.items)} questionnaire items, maximum-likelihood factor analysis with varimax "
            f"rotation drew {counted(settings.statistics.n_factors, 'factor')}, which were scored by regression."
        )
    if results.design.sessions.compares and not results.table("reliability").empty:
        what.append("Test-retest reliability was the intraclass correlation, ICC(A,1) and ICC(C,1).")

    how = [*_describe_adjustment(tests, settings.statistics.permutations), *_describe_exceptions(comparisons)]
    if (results.table("claims")["verdict"] != "not testable").any():
        how.append("Tests of single claims, such as those of the original papers, were not adjusted for one another.")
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
    name = partial(results.design.name_level, "session")
    if plan.compares:
        order = list(map(name, plan.order))
        baseline = "each condition's first session" if plan.baselines else f"the session {order[0]}"
        return f"{unit} were averaged. Sessions ({join_names(order)}) were compared, and other tests used {baseline}."
    if plan.use not in (AVERAGE, COMPARE):
        return f"{unit} were averaged. Only the session {name(plan.use)} was used."
    return f"{unit} and sessions were averaged." if (sessions > 1).any() else f"{unit} were averaged."


def _describe_tests(comparisons: pd.DataFrame, design: Design) -> Iterator[str]:
    """Write a sentence for each `kind` of comparison."""
    for kind, opening in _OPENINGS.items():
        if not (of_kind := comparisons[comparisons["kind"] == kind]).empty:
            subject = opening.format(terms=join_names(of_kind["term"])).replace("Groups (group)", "Groups")
            yield f"{subject} {_name_tests_by_covariates(of_kind, design)}."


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
    titles = VARIABLE_TITLES | {name: f"{name} (categorical)" for name in design.categorical}
    clauses = []
    for names, tests in tests_by_covariates.items():
        described = [titles.get(name, name) for name in names]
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


def _describe_exceptions(comparisons: pd.DataFrame) -> list[str]:
    """Name the results that follow a paper's method at the cost of their error rate."""
    sentences = []
    as_published = comparisons.loc[comparisons["role"] == AS_PUBLISHED, "test"]
    if not as_published.empty:
        sentences.append(
            f"Some results (by {_name_tests(as_published)}) repeat the original papers' methods, and may not hold "
            "their error rate."
        )
    unpaired = comparisons.loc[(comparisons["kind"] == "condition") & comparisons["test"].isin(_UNPAIRED_TESTS), "test"]
    if not unpaired.empty:
        sentences.append(
            f"Between conditions, {_name_tests(unpaired)} treated a participant's values as independent samples."
        )
    if comparisons["uses_labels"].any():
        sentences.append("Tests of a measure that was fitted with the participant's group known are circular.")
    return sentences


def _name_tests(tests: Iterable[str]) -> str:
    used = set(tests)
    return join_names(kind.name for test, kind in KINDS.items() if test in used)
