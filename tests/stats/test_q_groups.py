import numpy as np
import pandas as pd
import pytest

from eegcomplexity import QExponential
from eegcomplexity.stats import classification
from eegcomplexity.stats.clusters import cluster_points
from eegcomplexity.stats.q_groups import exclusions, q_group_tables
from eegcomplexity.stats.second_fit import PUBLISHED_LINES, Sample
from eegcomplexity.study.design import Design
from eegcomplexity.study.settings import resolve
from eegcomplexity.tables.files import conform

from .. import oracles

FITTER = oracles.fitter("likelihood")


def histograms(models, rng, n=20_000):
    return np.array([FITTER.classes.histogram(model.sample(n, rng)) for model in models])


@pytest.fixture(scope="module")
def sample():
    rng = np.random.default_rng(0)
    q = rng.uniform(1.15, 1.3, 30)
    models = [QExponential(np.exp(rng.normal(6 - 8 * own, 0.3)), rng.normal(2, 0.1), 1.4, own) for own in q]
    counts = histograms(models, rng)
    return Sample(FITTER, [str(n) for n in range(30)], counts, [FITTER.fit(own) for own in counts])


def procedure(sample, name):
    task = classification.Task(sample, np.arange(30), 2, classification.make_folds(30, 5, 0))
    return classification.METHODS[name].prepare(task)


def test_with_random_labels_only_the_papers_method_beats_chance(data):
    counts = oracles.real_histograms(sorted((data / "arithmetic").glob("*.edf"))[:30], pooled=True)
    real = Sample(FITTER, [str(n) for n in range(30)], counts, [FITTER.fit(own) for own in counts])
    draws = [np.random.default_rng(seed).permutation(np.arange(30) % 2) for seed in range(60)]
    for name, method in classification.METHODS.items():
        predict = procedure(real, name)
        accuracy = np.mean([predict(labels) == labels for labels in draws])
        print(name, accuracy)
        assert accuracy > 0.55 if method.uses_labels else 0.43 < accuracy < 0.54


@pytest.mark.parametrize("name", ["each_groups_lines", "shared_lines", "free_fit"])
def test_honest_methods_never_see_the_test_persons_label(sample, name):
    predict, labels = procedure(sample, name), np.arange(30) % 2
    for person in range(30):
        assert predict(np.where(np.arange(30) == person, 1 - labels, labels))[person] == predict(labels)[person]


def test_the_permutation_p_is_valid_and_finds_a_real_difference(sample):
    rng, predict = np.random.default_rng(2), procedure(sample, "free_fit")
    p = [classification.evaluate(predict, rng.permutation(np.arange(30) % 2), 99, seed).p for seed in range(150)]
    assert np.mean(np.array(p) <= 0.05) <= 0.09
    real = (sample.points()[:, 1] > np.median(sample.points()[:, 1])).astype(int)
    assert classification.evaluate(predict, real, 99, 0).p == 0.01


@pytest.mark.parametrize("lines", ["published", "cohort"])
def test_a_new_person_is_placed_by_trying_each_groups_lines(lines):
    rng, models = np.random.default_rng(0), []
    for group, c, q in [("typical", 1.5, 1.8)] * 8 + [("adhd", 1.9, 1.85)] * 9:
        own, q = PUBLISHED_LINES[group, "task"], rng.normal(q, 0.03)
        models.append(QExponential(np.exp(np.polyval(own.ln_b, q)), rng.normal(c, 0.02), np.polyval(own.h, q), q))
    subjects = [f"s{n:02}" for n in range(17)]
    intervals = pd.DataFrame(
        histograms(models, rng, 400_000),
        pd.Index(subjects, name="subject"),
        pd.Index(oracles.CENTRES, name="interval_ms"),
    )
    frames = {
        "intervals": intervals.stack().rename("count").reset_index().assign(condition="task"),
        "participants": pd.DataFrame(
            {"subject": subjects, "session": "n/a", "group": ["typical"] * 8 + ["ADHD"] * 8 + [None]}
        ),
        "qfit": conform("qfit", pd.DataFrame()),
    }
    settings = resolve(
        {"qstat": {"upper": [0.5, 4, 5, 3]}, "second_fit": {"lines": lines}, "statistics": {"permutations": 39}}
    )
    found = q_group_tables(frames, Design(["task"], {"group": ["ADHD", "typical"]}), settings)
    assert found["placement"].query("nearest and subject == 's16'")["level"].tolist() == ["ADHD"]
    assert found["refit"]["uses_labels"].all()
    np.testing.assert_allclose(
        found["refit"].sort_values("subject")["c"], [model.c for model in models[:16]], atol=0.06
    )
    assert (found["classification"]["accuracy"] == 1).all()
    assert found["group_fits"]["c"].tolist() == pytest.approx([1.9, 1.5], abs=0.05)


def test_a_low_c_in_one_channel_excludes_the_person():
    fits = pd.DataFrame(
        {
            "subject": list("aabb"),
            "condition": "x",
            "channel": ["Cz", "Pz", "Cz", "all"],
            "estimator": "e",
            "c": [2, 1, 2, 0.5],
        }
    )
    assert exclusions(fits, "e", 1)["subject"].tolist() == ["a"]
    assert exclusions(fits, "e", None).empty


def clusters(centres, seed):
    values = np.random.default_rng(seed).multivariate_normal([0, 0], [[1, -0.6], [-0.6, 1]], 60) + np.resize(
        centres, (60, 2)
    )
    points = pd.DataFrame(values, columns=["c", "q"]).assign(subject=range(60), condition="x")
    labels = pd.DataFrame({"group": np.arange(60) % len(centres), "other": np.arange(60) < 30})
    return (
        cluster_points(points, labels, 0)["cluster_summary"].fillna({"of": ""}).set_index(["quantity", "of"])["value"]
    )


def test_one_cloud_is_one_cluster():
    assert [clusters([[0, 0]], seed)["n_clusters", ""] for seed in range(5)] == [1] * 5


def test_separate_clouds_are_found_stable_and_agree_with_their_groups():
    found = clusters([[0, 0], [9, 0], [3, 9]], 0)
    assert found["n_clusters", ""] == 3
    assert min(found["stability", ""], found["agreement", "group"]) > 0.9 > 0.1 > found["agreement", "other"]
