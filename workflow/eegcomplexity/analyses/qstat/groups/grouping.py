"""The rows that one grouping gives in one condition: group fits, the second fit, placement and classification."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from eegcomplexity.analyses.qstat.bins import Bins
from eegcomplexity.analyses.qstat.densities import observed_density
from eegcomplexity.analyses.qstat.diagnostics import fitted_density
from eegcomplexity.analyses.qstat.fit import Fit, Lines
from eegcomplexity.analyses.qstat.fitters import fit_as_row, window_as_row
from eegcomplexity.analyses.qstat.groups import classification
from eegcomplexity.analyses.qstat.groups.cross_validation import cross_validate, plan_for
from eegcomplexity.analyses.qstat.groups.membership import membership_p, place
from eegcomplexity.analyses.qstat.groups.performance import Score, group_scores, overall_scores
from eegcomplexity.analyses.qstat.groups.second_fit import PUBLISHED_LINES, ParticipantFits
from eegcomplexity.analyses.qstat.settings import GroupStepSettings, SecondFitSettings
from eegcomplexity.core.arrays import Ints
from eegcomplexity.core.errors import DataError, record_reason
from eegcomplexity.core.names import loose_key
from eegcomplexity.stats.kinds import AS_PUBLISHED, EXPLORATORY
from eegcomplexity.tables.rows import Row

NO_LABEL = -1


@dataclass(frozen=True)
class Grouping:
    """One condition's participants in groups. A label is a position in `levels`, or `NO_LABEL`."""

    fits: ParticipantFits
    condition: str
    levels: list[str]
    labels: Ints

    @property
    def labelled(self) -> Ints:
        """The positions of the participants who are in a group."""
        return np.flatnonzero(self.labels != NO_LABEL)


def grouping_rows(grouping: Grouping, settings: GroupStepSettings) -> dict[str, list[Row]]:
    """Give the grouping's rows of each table, by the table's name."""
    by_method, by_level = _classify(grouping, settings)
    return {
        **fit_groups(grouping, settings.second_fit),
        "placement": place_participants(grouping, settings.second_fit),
        "classification": by_method,
        "classification_levels": by_level,
    }


def fit_groups(grouping: Grouping, second_fit: SecondFitSettings) -> dict[str, list[Row]]:
    """Fit each group's pooled histogram, and refit its members on the group's lines."""
    fits = grouping.fits
    group_rows: list[Row] = []
    curve_rows: list[Row] = []
    refit_rows: list[Row] = []
    for label, level in enumerate(grouping.levels):
        members = np.flatnonzero(grouping.labels == label)
        row: Row = {"level": level, "n": len(members), "estimator": fits.fitter.estimator, "uses_labels": True}
        group_rows.append(row)
        with record_reason(row):
            fitter = fits.fitter_for(members)
            row |= window_as_row(fitter.bins)
            counts = fits.counts[members].sum(axis=0)
            fit = fitter.fit(counts)
            row |= fit_as_row(fit)
            curve_rows.append({"level": level} | _density_curve(fit, counts, fitter.bins))
            if second_fit.lines == "published":
                lines = _published_lines(level, grouping.condition, second_fit)
            else:
                lines = fits.regress_lines(members)
            row["ln_b_slope"], row["ln_b_intercept"] = lines.ln_b
            row["h_slope"], row["h_intercept"] = lines.h
            row["lines"] = second_fit.lines
            for member in members.tolist():
                refit_row: Row = {"subject": fits.subjects[member], "level": level, "uses_labels": True}
                refit_rows.append(refit_row)
                with record_reason(refit_row):
                    refit_row |= fit_as_row(fits.refit(member, lines))
    return {"group_fits": group_rows, "group_curves": curve_rows, "refit": refit_rows}


def _density_curve(fit: Fit, counts: Ints, bins: Bins) -> Row:
    curve: Row = {"interval_ms": bins.centres_ms, "kept": bins.kept, "observed": observed_density(counts, bins)}
    if fit.converged:
        curve["fitted"] = fitted_density(fit, counts, bins)
    return curve


def _published_lines(level: str, condition: str, second_fit: SecondFitSettings) -> Lines:
    papers_names = {}
    for papers_name, studys_name in second_fit.published_as.model_dump().items():
        papers_names[loose_key(studys_name)] = papers_name
    key = (papers_names.get(loose_key(level), ""), papers_names.get(loose_key(condition), ""))
    if key not in PUBLISHED_LINES:
        raise DataError("there are no published lines for this group and condition: see second_fit.published_as")
    return PUBLISHED_LINES[key]


def _published_lines_by_group(grouping: Grouping, second_fit: SecondFitSettings) -> list[Lines] | None:
    """Give each group's published lines, or None if the study regresses its own."""
    if second_fit.lines == "cohort":
        return None
    return [_published_lines(level, grouping.condition, second_fit) for level in grouping.levels]


def place_participants(grouping: Grouping, second_fit: SecondFitSettings) -> list[Row]:
    """Give a row for each participant on each group's lines."""
    if len(grouping.levels) < 2:
        return []
    rows: list[Row] = []
    for participant in range(len(grouping.fits.subjects)):
        # Why there are no lines is recorded with the group's fit.
        with suppress(DataError):
            rows += _place_participant(participant, grouping, second_fit)
    return rows


def _place_participant(participant: int, grouping: Grouping, second_fit: SecondFitSettings) -> list[Row]:
    """Fit a participant on each group's lines, which are regressed over the other participants."""
    fits = grouping.fits
    others = np.setdiff1d(grouping.labelled, participant)
    others_labels = grouping.labels[others]
    lines = _published_lines_by_group(grouping, second_fit)
    if lines is None:
        lines = fits.regress_lines_by_group(others, others_labels, len(grouping.levels))
    placement = classification.try_each_group(fits, others, others_labels, np.array([participant]), lines)
    points, distances = placement.points[:, 0], placement.distances[:, 0]
    p_values = [
        membership_p(point, placement.train_points[others_labels == label]) for label, point in enumerate(points)
    ]
    rows = place(distances, np.array(p_values))
    for row, level, its_lines, (c, q), distance in zip(rows, grouping.levels, lines, points, distances, strict=True):
        row |= {"subject": fits.subjects[participant], "level": level, "c": c, "q": q}
        row |= {"b": np.exp(np.polyval(its_lines.ln_b, q)), "h": np.polyval(its_lines.h, q)}
        row |= {"distance": distance, "nearest": distance == distances.min(), "uses_labels": False}
    return rows


def _classify(grouping: Grouping, settings: GroupStepSettings) -> tuple[list[Row], list[Row]]:
    """Give a row for each method, and one for each method and level."""
    labels = grouping.labels[grouping.labelled]
    rows: list[Row] = []
    level_rows: list[Row] = []
    for name, method in classification.METHODS.items():
        role = AS_PUBLISHED if method.uses_labels else EXPLORATORY
        identity: Row = {"method": name, "uses_labels": method.uses_labels, "role": role}
        row = identity | {"n": len(labels)}
        rows.append(row)
        with record_reason(row):
            classifier = method.prepare(_labelled_fits(method, grouping, settings.second_fit))
            plan = plan_for(method, settings.statistics.folds, settings.statistics.permutations)
            validation = cross_validate(classifier, labels, plan, settings.seed)
            row |= {"p": validation.p, "p_permutation": validation.p_permutation}
            row |= {"n_permutations": validation.n_permutations, "n_repeats": plan.n_repeats}
            row |= _scores_as_row(overall_scores(validation.distances, labels))
            for label, level in enumerate(grouping.levels):
                scores = _scores_as_row(group_scores(validation.distances, labels, label))
                level_rows.append(identity | {"level": level, "n": np.sum(labels == label)} | scores)
                # As in a contrast, the second level is set against the first.
                if len(grouping.levels) == 2 and label == 1:
                    row |= {"positive": level} | scores
    return rows, level_rows


def _labelled_fits(
    method: classification.Method, grouping: Grouping, second_fit: SecondFitSettings
) -> classification.LabelledFits:
    participants = grouping.labelled
    n_groups = len(grouping.levels)
    fewest = classification.FEWEST_PER_GROUP
    if n_groups < 2 or np.bincount(grouping.labels[participants]).min() < fewest:
        raise DataError(f"classification needs two groups or more, each of {fewest} participants")
    published_lines = _published_lines_by_group(grouping, second_fit) if method.lines_by_group else None
    return classification.LabelledFits(grouping.fits, participants, n_groups, published_lines)


def _scores_as_row(scores: dict[str, Score]) -> Row:
    row: Row = {}
    for name, score in scores.items():
        row |= {name: score.value, f"{name}_low": score.low, f"{name}_high": score.high}
    return row
