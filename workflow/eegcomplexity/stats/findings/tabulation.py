"""The findings as the rows of their four tables."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from eegcomplexity.core.names import ALL
from eegcomplexity.stats.findings.checks import NOTHING, Check
from eegcomplexity.stats.findings.estimates import Estimate
from eegcomplexity.stats.findings.primary_tests import PrimaryTest
from eegcomplexity.stats.findings.questions import CONDITION, CORRELATE, CROSSOVER
from eegcomplexity.stats.findings.sample import Sample
from eegcomplexity.stats.findings.verdicts import VERDICTS, describe_check, judge_finding, write_caveat
from eegcomplexity.stats.findings.wording import name_cells, name_levels, write_question, write_sentence
from eegcomplexity.stats.inference import FEWEST_PARTICIPANTS, FEWEST_PER_GROUP, ignoring_constant_values
from eegcomplexity.stats.settings import PRIMARY
from eegcomplexity.study.design import Design
from eegcomplexity.tables.rows import Frames, Row, stack


@dataclass(frozen=True)
class Finding:
    """A primary test with its checks. `title` and `unit` are the measure's."""

    test: PrimaryTest
    checks: Sequence[Check]
    title: str
    unit: str

    @property
    def verdict(self) -> str:
        return judge_finding(self.test, self.checks)

    @property
    def key(self) -> Row:
        question = self.test.question
        labels = {"term": question.term, "contrast": question.contrast, "condition": question.condition}
        return {"measure": self.test.measure} | labels


def tabulate_findings(findings: Sequence[Finding], design: Design, regions: Collection[str]) -> Frames:
    """`regions` names those of the cohort's channels that are means of others."""
    ranked = sorted(findings, key=lambda finding: (VERDICTS.index(finding.verdict), finding.test.estimate.p))
    summaries, variants, values, channels = [], [], [], []
    for rank, finding in enumerate(ranked, start=1):
        summaries.append(finding.key | _summarise(finding, design) | {"rank": rank})
        variants += [finding.key | row for row in _list_variants(finding)]
        values += [finding.key | row for row in _list_values(finding.test.sample, design)]
        channels += [finding.key | row for row in _map_channels(finding.test.sample, regions)]
    return {
        "findings": pd.DataFrame(summaries),
        "sensitivity": pd.DataFrame(variants),
        "finding_values": stack(values),
        "finding_channels": stack(channels),
    }


def _summarise(finding: Finding, design: Design) -> Row:
    test = finding.test
    return _give_numbers(test.estimate) | {
        "p_adjusted": test.p_adjusted,
        "verdict": finding.verdict,
        "caveat": write_caveat(test, finding.checks, finding.unit),
        "kind": test.sample.comparison.kind,
        "test": test.question.test,
        "covariates": ", ".join(test.question.covariates),
        "title": finding.title,
        "unit": finding.unit,
        "question": write_question(test.sample.comparison, design),
        "sentence": write_sentence(test, design, finding.title, finding.unit),
    }


def _list_variants(finding: Finding) -> Iterator[Row]:
    test = finding.test
    primary = {"variant": PRIMARY, "choice": NOTHING, "description": "as planned", "verdict": judge_finding(test, [])}
    yield primary | _give_numbers(test.estimate) | {"p_adjusted": test.p_adjusted}
    for check in finding.checks:
        row = {"variant": check.variant, "choice": check.choice, "description": check.description}
        row |= {"verdict": judge_finding(test, [check]), "caveat": describe_check(test, check)}
        if check.estimate is None and not check.inseparable:
            row["verdict"] = ""
        yield row | (_give_numbers(check.estimate) if check.estimate else {})


def _give_numbers(estimate: Estimate) -> Row:
    row: Row = {"n": estimate.n, "p": estimate.p, "effect_name": estimate.effect_name}
    return row | estimate.difference.as_columns("difference") | estimate.effect.as_columns("effect")


def _list_values(sample: Sample, design: Design) -> Iterator[Row]:
    """Give the values of the participants whom the test used: a run of rows for each cell."""
    comparison = sample.comparison
    is_used = np.isin(np.arange(len(sample.subjects)), sample.scores().rows)
    if sample.model and comparison.kind != CROSSOVER:
        # The model uses those who lack a session too.
        is_used = np.ones(len(is_used), bool) if sample.predictor is None else np.isfinite(sample.predictor)
    sides = sample.side_means(sample.values[..., :1]) if sample.is_within else [sample.values[:, 0, :1]]
    level_names, cell_names = name_levels(comparison, design), name_cells(comparison)
    for order, values in enumerate(sides):
        shown = is_used & np.isfinite(values[:, 0])
        row: Row = {"subject": sample.subjects.to_numpy(str)[shown], "value": values[shown, 0]}
        if sample.is_within:
            row |= {"cell": (level_names if comparison.kind == CROSSOVER else cell_names)[order], "cell_order": order}
        if sample.predictor is not None and comparison.kind == CORRELATE:
            row["correlate"] = sample.predictor[shown]
        elif sample.predictor is not None:
            codes = sample.predictor[shown].astype(int)
            names = cell_names if comparison.kind == CONDITION else level_names
            row |= {"level": np.array(names)[codes], "level_order": codes}
        yield row


def _map_channels(sample: Sample, regions: Collection[str]) -> Iterator[Row]:
    """Give each channel's effect by least squares, in that channel's own SD."""
    channels = np.array(sample.channels)
    is_channel = ~np.isin(channels, [ALL, *regions])
    for in_batch, scores in sample.channel_scores().complete_cases():
        n = len(scores.values)
        fewest_in_group = min(np.sum(scores.predictor == code) for code in (0, 1)) if scores.has_groups else n
        if n < FEWEST_PARTICIPANTS or fewest_in_group < FEWEST_PER_GROUP or not scores.is_estimable():
            continue
        with ignoring_constant_values():
            effects = scores.solver()[0] @ scores.values / scores.scale()
        shown = is_channel[in_batch] & np.isfinite(effects)
        if shown.any():
            yield {"channel": channels[in_batch][shown], "n": n, "effect": effects[shown]}
