"""Classification from (c, q). An interval must hold the score of the cohort's own classifier on new participants."""

from dataclasses import replace
from functools import partial

import numpy as np
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from eegcomplexity.analyses.qstat import classification
from eegcomplexity.analyses.qstat.classification import cross_validate, group_scores, overall_scores, plan_for
from eegcomplexity.analyses.qstat.second_fit import NO_LABEL, Grouping, ParticipantFits, try_each_group
from eegcomplexity.analyses.qstat.settings import SecondFitSettings
from eegcomplexity.stats.inference import ALPHA

from .checks import Check, Trials
from .of_clusters import FITTER, draw_histograms
from .simulation import simulate

# The test's level is the same with 20 permutations as with more.
_PERMUTATIONS = 20
_DIFFERENCE = 1.5
_NEW_PARTICIPANTS = 2000


def _scores(distances, labels):
    return overall_scores(distances, labels) | {
        f"{name} of group 1": score for name, score in group_scores(distances, labels, 1).items()
    }


def _trials(run_cohort, repeats):
    """`run_cohort(repeat, difference)` gives p, the scores, and the true scores. Intervals must hold in both cases."""
    rejections, covers = {0: [], _DIFFERENCE: []}, {}
    for repeat in range(repeats):
        for difference, flags in rejections.items():
            if result := run_cohort(repeat, difference):
                p, scores, truths = result
                flags.append(p < ALPHA)
                for name, score in scores.items():
                    holds_truth = score.low <= truths[name].size <= score.high
                    covers.setdefault(f"{name}, difference {difference}", []).append(holds_truth)
    null, planted = map(np.array, rejections.values())
    return Trials(null, planted, {name: np.array(flags) for name, flags in covers.items()})


def given_points(layout, rng, repeats, n_groups=2):
    """Points that do not depend on the labels, as in `free_fit` and `shared_lines`. Group 1 has a higher c."""
    if min(layout.sizes) < classification.FEWEST_PER_GROUP or (n_groups > 2 and layout.name != "n = 8"):
        return None
    sample = simulate(layout, rng, repeats, n_groups=n_groups)
    plan = plan_for(classification.METHODS["free_fit"], 5, _PERMUTATIONS)

    def run_cohort(repeat, difference):
        c = sample.values[:, 0, 0, repeat]
        is_recorded = np.isfinite(c)
        labels, sds = sample.codes[is_recorded].astype(int), sample.sds[is_recorded]
        if np.bincount(labels, minlength=n_groups).min() < classification.FEWEST_PER_GROUP:
            return None
        means = np.outer(labels == 1, [difference, 0])
        points = means + np.column_stack([c[is_recorded], rng.normal(0, sds[:, 0])])
        test = cross_validate(partial(classification.held_out_distances, points), labels, plan, repeat)

        like = np.resize(np.arange(len(labels)), _NEW_PARTICIPANTS // len(labels) * len(labels))
        theirs = LinearDiscriminantAnalysis(priors=np.full(n_groups, 1 / n_groups)).fit(points, labels)
        log_posteriors = theirs.predict_log_proba(rng.normal(means[like], sds[like]))
        return test.p, _scores(test.distances, labels), _scores(np.sqrt(-2 * log_posteriors.T)[None], labels[like])

    return _trials(run_cohort, repeats)


def through_the_second_fit(name, layout, rng, repeats):
    """Histograms are fitted, and refitted on lines. New participants have no label, so each group's lines are tried."""
    if layout.name != "n = 8":
        return None
    method = classification.METHODS[name]
    plan = plan_for(method, 5, _PERMUTATIONS)
    if method.refits_each_fold:
        # Fewer repeats than a study's make the check affordable, and the scores noisier.
        plan = replace(plan, n_repeats=2)
    labels, new_labels = np.repeat([0, 1], layout.sizes), np.repeat([0, 1], 50)
    everyone = np.append(labels, new_labels)
    cohort, new = np.split(np.arange(len(everyone)), [len(labels)])
    pools = {difference: _fit_population(difference, 10 * repeats + 100, rng) for difference in (0, _DIFFERENCE)}

    def run_cohort(repeat, difference):
        drawn = rng.choice(len(pools[0]), len(everyone), replace=False)
        members = [pools[difference * label][row] for label, row in zip(everyone, drawn, strict=True)]
        counts, free_fits = zip(*members, strict=True)
        fits = ParticipantFits(list(map(str, drawn)), np.array(counts), [FITTER] * len(drawn), free_fits)
        grouping = Grouping(fits, "rest", ["0", "1"], np.append(labels, [NO_LABEL] * len(new)), SecondFitSettings())
        classifier = partial(method.classify, grouping)
        # Power is left to the other checks, because it takes every permutation.
        test = cross_validate(classifier, labels, replace(plan, n_permutations=0) if difference else plan, repeat)
        placement = try_each_group(grouping, cohort, labels, new)
        return test.p, _scores(test.distances, labels), _scores(placement.distances[None], new_labels)

    return replace(_trials(run_cohort, repeats), detections=None)


def _fit_population(difference, size, rng):
    q = rng.normal(1.22, 0.03, size)
    counts = draw_histograms(rng.normal(2 + 0.2 * difference, 0.2, size), q, rng, ln_b=rng.normal(6 - 8 * q, 0.2))
    return [(histogram, FITTER.fit(histogram)) for histogram in counts]


_check = partial(Check, repeats=300, quick_repeats=20, quick_layouts=("n = 8",))
CHECKS = [
    _check("classification", given_points, "`free_fit` and `shared_lines`", repeats=2000),
    _check("classification", partial(given_points, n_groups=3), "three groups", repeats=400),
    _check(
        "classification", partial(through_the_second_fit, "each_groups_lines"), "`each_groups_lines`", quick_repeats=5
    ),
]
