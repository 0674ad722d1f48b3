"""The ADHD paper's second fit (Abramov et al. 2024): c and q, with ln b and h on lines in q (Eq. 3).

`fit_groups` refits each participant on their own group's lines. `place_participants` is the paper's individual
analysis, which tries each group's lines in turn.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import fdtrc

from eegcomplexity.analyses.qstat.fit import Fit, Fitter, Lines, curves_as_row, fit_as_row
from eegcomplexity.analyses.qstat.settings import SecondFitSettings
from eegcomplexity.core.arrays import Floats, Ints
from eegcomplexity.core.errors import DataError, record_reason
from eegcomplexity.core.names import loose_key
from eegcomplexity.tables.rows import Row

_FEWEST_FOR_LINES = 3
# Eq. 3 of the paper, by (group, condition).
PUBLISHED_LINES = {
    ("typical", "pretask"): Lines(ln_b=(-10.12, 12.5), h=(2.72, -2.73)),
    ("typical", "task"): Lines(ln_b=(-7.6, 7.53), h=(2.23, -1.65)),
    ("adhd", "pretask"): Lines(ln_b=(-9.12, 10.61), h=(2.75, -2.57)),
    ("adhd", "task"): Lines(ln_b=(-9.64, 11.33), h=(2.8, -2.55)),
}
NO_LABEL = -1
# Real (c, q) have heavier tails than T² assumes: 0.05 would turn away 7-10% of members, and this about 5%.
LEAST_P = 0.01
_FEWEST_MEMBERS = 3
# A parameter that is on a bound in every participant has no variance. This keeps the covariance's inverse finite.
RIDGE = 1e-10 * np.eye(2)


@dataclass(frozen=True)
class ParticipantFits:
    """Participants, each with their pooled histogram, its fitter and its four-parameter fit.

    The methods take participants as positions in `subjects`. A point is a row of (c, q).
    """

    subjects: list[str]
    counts: Ints
    fitters: Sequence[Fitter]
    fits: Sequence[Fit]

    @cached_property
    def points(self) -> Floats:
        """Every participant's point from the four-parameter fit."""
        return as_points(self.fits)

    @cached_property
    def _q_ln_b_and_h(self) -> Floats:
        return np.array([(fit.q, np.log(fit.b), fit.h) for fit in self.fits])

    @cached_property
    def _refits(self) -> list[Callable[[Lines], Floats]]:
        return list(map(Fitter.prepare_refits, self.fitters, self.counts, self.fits))

    def take(self, participants: Ints) -> "ParticipantFits":
        return ParticipantFits(
            [self.subjects[participant] for participant in participants],
            self.counts[participants],
            [self.fitters[participant] for participant in participants],
            [self.fits[participant] for participant in participants],
        )

    def pooled_fitter(self, participants: Ints) -> Fitter:
        """Build the fitter of these participants' pooled histogram. It leaves out the median of their windows."""
        windows_ms = [self.fitters[participant].bins.left_out_ms for participant in participants]
        median_ms = np.median(np.array(windows_ms), axis=0).tolist() if all(windows_ms) else None
        return self.fitters[0].with_window(median_ms)

    def regress_lines(self, participants: Ints) -> Lines:
        """Regress ln b and h on q over these participants, for the lines of Eq. 3."""
        if len(participants) < _FEWEST_FOR_LINES:
            raise DataError(
                f"too few participants to regress ln b and h on q: {len(participants)}, of at least {_FEWEST_FOR_LINES}"
            )
        values = self._q_ln_b_and_h[participants]
        if np.ptp(values[:, 0]) < 1e-6:
            raise DataError("cannot regress ln b and h on q: q does not vary across participants")
        means = values.mean(axis=0)
        centred = values - means
        centred_q = centred[:, 0]
        _, ln_b_slope, h_slope = centred_q @ centred / (centred_q @ centred_q)
        mean_q, mean_ln_b, mean_h = means
        return Lines(ln_b=(ln_b_slope, mean_ln_b - ln_b_slope * mean_q), h=(h_slope, mean_h - h_slope * mean_q))

    def refit(self, participant: int, lines: Lines) -> Fit:
        return self.fitters[participant].fit_on_lines(self.counts[participant], lines, near=self.fits[participant])

    def points_on(self, lines: Lines, participants: Ints) -> Floats:
        """Refit these participants on `lines`, and return their points."""
        return np.array([self._refits[participant](lines) for participant in participants.tolist()]).reshape(-1, 2)

    def points_on_own_lines(self, group_lines: Sequence[Lines], participants: Ints, labels: Ints) -> Floats:
        """Refit each participant on the lines of their own group, and return their points."""
        points = np.empty((len(participants), 2))
        for group, lines in enumerate(group_lines):
            in_group = labels == group
            points[in_group] = self.points_on(lines, participants[in_group])
        return points


@dataclass(frozen=True)
class Grouping:
    """One condition's participants in groups. A label is a position in `levels`, or `NO_LABEL`."""

    fits: ParticipantFits
    condition: str
    levels: list[str]
    labels: Ints
    settings: SecondFitSettings

    @cached_property
    def labelled(self) -> Ints:
        """The positions of the participants who are in a group."""
        return np.flatnonzero(self.labels != NO_LABEL)

    @cached_property
    def points_on_shared_lines(self) -> Floats:
        """Those participants' points on the lines that are regressed over them all, without their labels."""
        return self.fits.points_on(self.fits.regress_lines(self.labelled), self.labelled)

    def lines_of(self, level: str, members: Ints) -> Lines:
        """Regress a group's lines over these members, or look up the published ones if the study asks for those."""
        if self.settings.lines == "cohort":
            return self.fits.regress_lines(members)
        papers_names = {loose_key(ours): theirs for theirs, ours in self.settings.published_as.model_dump().items()}
        key = (papers_names.get(loose_key(level), ""), papers_names.get(loose_key(self.condition), ""))
        if key not in PUBLISHED_LINES:
            raise DataError("there are no published lines for this group and condition: see second_fit.published_as")
        return PUBLISHED_LINES[key]

    def lines_by_group(self, participants: Ints, labels: Ints) -> list[Lines]:
        """Find every group's lines, as if these participants had these labels."""
        return [self.lines_of(level, participants[labels == label]) for label, level in enumerate(self.levels)]


@dataclass(frozen=True)
class Placement:
    """Participants' `points` on each group's `lines`, and their `distances` to that group, as [group, participant].

    `train_points` are the other participants' points, each on the lines of their own group.
    """

    lines: list[Lines]
    points: Floats
    distances: Floats
    train_points: Floats


def fit_groups(grouping: Grouping) -> dict[str, list[Row]]:
    """Fit each group's pooled histogram, and refit its members on the group's lines. Return the rows by table."""
    fits = grouping.fits
    group_rows: list[Row] = []
    curve_rows: list[Row] = []
    refit_rows: list[Row] = []
    for label, level in enumerate(grouping.levels):
        members = np.flatnonzero(grouping.labels == label)
        fitter, counts = fits.pooled_fitter(members), fits.counts[members].sum(axis=0)
        row: Row = {"level": level, "n": len(members), "estimator": fitter.estimator, "uses_labels": True}
        row |= fitter.bins.window_as_row()
        group_rows.append(row)
        with record_reason(row):
            fit = fitter.fit(counts)
            row |= fit_as_row(fit)
            fitted = {"fitted": fit} if fit.converged else {}
            curve_rows.append({"level": level} | curves_as_row(counts, fitter.bins, **fitted))
            lines = grouping.lines_of(level, members)
            row["ln_b_slope"], row["ln_b_intercept"] = lines.ln_b
            row["h_slope"], row["h_intercept"] = lines.h
            row["lines"] = grouping.settings.lines
            for member in members.tolist():
                refit_row: Row = {"subject": fits.subjects[member], "level": level, "uses_labels": True}
                refit_rows.append(refit_row)
                with record_reason(refit_row):
                    refit_row |= fit_as_row(fits.refit(member, lines))
    return {"group_fits": group_rows, "group_curves": curve_rows, "refit": refit_rows}


def place_participants(grouping: Grouping, most_folds: int | None = None) -> list[Row]:
    """Fit each participant on each group's lines, as drawn from the other participants. Return a row for each fit.

    Each is held out alone, which takes quadratic time, unless there are more than `most_folds`. Then each group is
    dealt to that many folds, and a fold is held out together.
    """
    if len(grouping.levels) < 2:
        return []
    by_group = np.argsort(grouping.labels, kind="stable")
    n_folds = min(len(by_group), most_folds or len(by_group))
    rows: list[Row] = []
    for fold in range(n_folds):
        held_out = by_group[fold::n_folds]
        others = np.setdiff1d(grouping.labelled, held_out)
        labels = grouping.labels[others]
        # Why there are no lines is recorded with the group's fit.
        with suppress(DataError):
            placement = try_each_group(grouping, others, labels, held_out)
            for position, participant in enumerate(held_out):
                of_groups = _place_participant(grouping, placement, labels, position)
                rows += [row | {"subject": grouping.fits.subjects[participant]} for row in of_groups]
    return rows


def _place_participant(grouping: Grouping, placement: Placement, labels: Ints, position: int) -> list[Row]:
    points, to_groups = placement.points[:, position], placement.distances[:, position]
    p_values = [membership_p(point, placement.train_points[labels == label]) for label, point in enumerate(points)]
    rows = place(to_groups, np.array(p_values))
    for label, row in enumerate(rows):
        (c, q), lines = points[label], placement.lines[label]
        row |= {"level": grouping.levels[label], "c": c, "q": q}
        row |= {"b": np.exp(np.polyval(lines.ln_b, q)), "h": np.polyval(lines.h, q)}
        row |= {"distance": to_groups[label], "nearest": to_groups[label] == to_groups.min(), "uses_labels": False}
    return rows


def try_each_group(grouping: Grouping, train: Ints, train_labels: Ints, test: Ints) -> Placement:
    """Fit the `test` participants on each group's lines in turn. The lines are those of the `train` participants."""
    group_lines = grouping.lines_by_group(train, train_labels)
    points = np.array([grouping.fits.points_on(lines, test) for lines in group_lines])
    train_points = grouping.fits.points_on_own_lines(group_lines, train, train_labels)
    return Placement(group_lines, points, distances(train_points, train_labels, points), train_points)


def distances(train_points: Floats, train_labels: Ints, test_points: Floats) -> Floats:
    """Measure the Mahalanobis distance to each group (rows) of each test participant (columns).

    `test_points` holds, for each group, the points that are compared with it.
    """
    n_groups = len(test_points)
    if np.bincount(train_labels, minlength=n_groups).min() == 0:
        raise DataError("a group is absent from a training fold")
    centres = np.array([train_points[train_labels == group].mean(axis=0) for group in range(n_groups)])
    residuals = train_points - centres[train_labels]
    covariance = residuals.T @ residuals / max(1, len(train_points) - n_groups)
    precision = np.linalg.inv(covariance + RIDGE)
    offsets = test_points - centres[:, None]
    return np.asarray(np.sqrt(np.einsum("gni,ij,gnj->gn", offsets, precision, offsets)))


def membership_p(point: Floats, members: Floats) -> float:
    """Compute the chance that a new member's (c, q) lies as far from the members' mean, by Hotelling's T².

    The covariance is the group's own, since a pooled one would turn away the members of the more varied group.
    """
    n = len(members)
    if n < _FEWEST_MEMBERS:
        return math.nan
    offset = point - members.mean(axis=0)
    t_squared = n / (n + 1) * offset @ np.linalg.solve(np.cov(members.T) + RIDGE, offset)
    return float(fdtrc(2, n - 2, t_squared * (n - 2) / (2 * (n - 1))))


def place(distances: Floats, p_values: Floats) -> list[Row]:
    """Place a participant in the nearest of the groups that they could belong to. Return each group's columns."""
    if np.isnan(p_values).any():
        return [{"p_member": p} for p in p_values]
    could_belong = p_values >= LEAST_P
    nearest = np.where(could_belong, distances, np.inf).argmin()
    rows = []
    for group, p in enumerate(p_values):
        is_placed = bool(could_belong[group] and group == nearest)
        rows.append({"p_member": p, "placed": is_placed, "neither": not could_belong.any()})
    return rows


def as_points(fits: Sequence[Fit]) -> Floats:
    return np.array([(fit.c, fit.q) for fit in fits]).reshape(-1, 2)
