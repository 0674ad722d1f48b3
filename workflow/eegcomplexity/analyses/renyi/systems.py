"""What a cohort's curves are read against: simulated reference systems, and the bounds of complexity.

The systems are those of Guisande and Montani 2024, sections 2.3 and 2.6. The bounds come from the extremal families
of distributions of Martin et al. 2006.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import asdict
from functools import partial

import numpy as np

from eegcomplexity.analyses.renyi.curve_tables import ORDERS, PLANE_ORDERS
from eegcomplexity.analyses.renyi.curves import Curve, curve_of_probabilities, renyi_curve
from eegcomplexity.analyses.renyi.settings import SystemStepSettings
from eegcomplexity.core.arrays import Floats
from eegcomplexity.tables.rows import Frames, stack

# The paper's length, which suffices up to D = 6.
_N_SAMPLES = 10_000
_N_SAMPLES_FOR_DIMENSION_7 = 70_000
NOISE_EXPONENTS = np.geomspace(1, 5, 9)
_SCHUSTER_EXPONENTS = (1.5, 2.0, 2.5)
_LOGISTIC_R = 4.0
_HENON_A, _HENON_B = 1.4, 0.3
_TRANSIENT_STEPS = 1000
# Below this order the families stop being extremal: at 0.5, distributions lie outside both.
LOWEST_BOUNDED_ORDER = 0.7
_N_POINTS = 1500


def system_tables(settings: SystemStepSettings) -> Frames:
    """Compute the reference systems' curves and the bounds, which need no recording."""
    orders = np.array([q for q in PLANE_ORDERS if q >= LOWEST_BOUNDED_ORDER])
    entropy = np.linspace(0, 1, 1001)
    systems, bounds = [], []
    for dimension in settings.renyi.dimensions:
        n_samples = _N_SAMPLES if dimension < 7 else _N_SAMPLES_FOR_DIMENSION_7
        for (system, value), series in reference_systems(n_samples, settings.seed).items():
            curve = renyi_curve(series, ORDERS, dimension)
            systems.append({"system": system, "value": value, "dimension": dimension} | asdict(curve))
        for q, minimum, maximum in zip(orders, *complexity_bounds(dimension, orders, entropy), strict=True):
            bounds.append({"dimension": dimension, "q": q, "entropy": entropy, "minimum": minimum, "maximum": maximum})
    return {"renyi_systems": stack(systems), "renyi_bounds": stack(bounds)}


def reference_systems(n_samples: int, seed: int) -> dict[tuple[str, float], Floats]:
    """Simulate the chaotic maps and the noises, by each one's name and parameter: its r, a, z or k."""
    series = {
        ("logistic", _LOGISTIC_R): _iterate_map(_logistic_map, n_samples),
        ("henon", _HENON_A): _iterate_map(_henon_map, n_samples),
    }
    for z in _SCHUSTER_EXPONENTS:
        series["schuster", z] = _iterate_map(partial(_schuster_map, z=z), n_samples)
    rng = np.random.default_rng(seed)
    series["white_noise", 0.0] = rng.standard_normal(n_samples)
    for k in NOISE_EXPONENTS:
        series["power_law_noise", float(k)] = power_law_noise(k, n_samples, rng)
    return series


def power_law_noise(k: float, n_samples: int, rng: np.random.Generator) -> Floats:
    """Simulate Gaussian noise whose power falls as f^-k."""
    spectrum = np.fft.rfft(rng.standard_normal(n_samples))
    spectrum[0] = 0
    spectrum[1:] *= np.arange(1, len(spectrum)) ** (-k / 2)
    return np.fft.irfft(spectrum, n_samples)


def _logistic_map(x: float, _previous: float) -> float:
    return _LOGISTIC_R * x * (1 - x)


def _henon_map(x: float, previous: float) -> float:
    return 1 - _HENON_A * x * x + _HENON_B * previous


def _schuster_map(x: float, _previous: float, z: float) -> float:
    return float((x + x**z) % 1)


def _iterate_map(advance: Callable[[float, float], float], n_samples: int) -> Floats:
    """Iterate a map of the last two values, and discard the transient."""
    values = [0.1, 0.4]
    while len(values) < _TRANSIENT_STEPS + n_samples:
        values.append(advance(values[-1], values[-2]))
    return np.array(values[_TRANSIENT_STEPS:])


def complexity_bounds(dimension: int, q: Floats, entropy: Floats) -> tuple[Floats, Floats]:
    """Compute the least and the greatest C_q, each with a row per order in `q` and a column per value of `entropy`."""
    n_patterns = math.factorial(dimension)
    minimum = _interpolate_complexity(list(_least_complex_family(n_patterns, q)), q, entropy)
    maximum = _interpolate_complexity(list(_most_complex_family(n_patterns, q)), q, entropy)
    return minimum, maximum


def _least_complex_family(n_patterns: int, q: Floats) -> Iterator[Curve]:
    """Compute the curves of distributions in which one pattern is favoured and the rest are equally likely."""
    repeats = np.array([1, n_patterns - 1])
    # A logistic grid puts more points near both ends.
    for total_of_rest in (1 - 1 / n_patterns) / (1 + np.exp(np.linspace(-9, 45, _N_POINTS))):
        yield curve_of_probabilities(np.array([1 - total_of_rest, total_of_rest / (n_patterns - 1)]), repeats, q)


def _most_complex_family(n_patterns: int, q: Floats) -> Iterator[Curve]:
    """Compute the curves of distributions in which some patterns never occur, one is rare, and the rest are equal."""
    for n_occurring in range(2, n_patterns + 1):
        repeats = np.array([1, n_occurring - 1, n_patterns - n_occurring])
        steps = np.linspace(0, 1, 2 + _N_POINTS // n_occurring**2)[1:]
        for rare in steps**3 / n_occurring:
            yield curve_of_probabilities(np.array([rare, (1 - rare) / (n_occurring - 1), 0]), repeats, q)


def _interpolate_complexity(family: list[Curve], q: Floats, entropy: Floats) -> Floats:
    """Interpolate a family's complexity at each value of `entropy`, with a row per order."""
    # Complexity is 0 where the entropy is 0 and where it is 1.
    zeros, ones = np.zeros(len(q)), np.ones(len(q))
    entropies = np.column_stack([zeros, ones, *(curve.entropy for curve in family)])
    complexities = np.column_stack([zeros, zeros, *(curve.complexity for curve in family)])
    rows = []
    for family_entropy, family_complexity in zip(entropies, complexities, strict=True):
        rising = np.argsort(family_entropy)
        rows.append(np.interp(entropy, family_entropy[rising], family_complexity[rising]))
    return np.array(rows)
