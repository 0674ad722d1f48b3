import numpy as np
import pytest

from eegcomplexity.pipeline.batches import assign_batches


def cohort(sizes_mb):
    return {f"sub-{number:04}": size for number, size in enumerate(sizes_mb)}


@pytest.mark.parametrize(("n_cores", "sizes"), [(1, [12]), (8, [12]), (64, [1] * 12)])
def test_a_small_cohort_is_one_batch_unless_there_are_many_cores(n_cores, sizes):
    assert list(map(len, assign_batches(cohort([1] * 12), {}, n_cores).values())) == sizes


def test_a_larger_cohort_is_divided_evenly_between_the_cores():
    assert list(map(len, assign_batches(cohort([10] * 12), {}, 4).values())) == [3, 3, 3, 3]


def test_a_long_recording_goes_alone():
    assert ["sub-0002"] in assign_batches(cohort([1, 1, 400, 1, 1]), {}, 1).values()


@pytest.mark.parametrize("seed", range(20))
def test_batches_are_bounded_and_outlast_changes_to_the_cohort(seed):
    rng = np.random.default_rng(seed)
    megabytes = cohort(rng.lognormal(1, 1.5, rng.integers(2, 300)))
    before = {name: size for name, size in megabytes.items() if rng.random() < 0.9}
    first = assign_batches(before, {}, rng.integers(1, 9))
    assert sorted(name for members in first.values() for name in members) == list(before)
    for members in first.values():
        assert len(members) <= 33
        assert len(members) == 1 or sum(before[name] for name in members) < 150

    removed = rng.choice(list(before))
    after = {name: 2 * size for name, size in megabytes.items() if name != removed}
    second = assign_batches(after, first, rng.integers(1, 9))
    assert sorted(name for members in second.values() for name in members) == list(after)
    for batch, members in first.items():
        if members != [removed]:
            assert second[batch] == [name for name in members if name != removed]
