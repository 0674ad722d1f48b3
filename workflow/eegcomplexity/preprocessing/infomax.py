"""The density of extended infomax, for Picard (Ablin, Cardoso and Gramfort 2018), whose own takes most of a fit.

A fit magnifies the last bit of the score, so that is computed just as Picard does. The likelihood only decides
whether a step is taken, and its rounding does not reach the result.
"""

import math

import numpy as np

from eegcomplexity.core.arrays import Floats
from eegcomplexity.numerics.compiled import kernel
from eegcomplexity.numerics.elementary import exp

# A product of this many factors of up to 2 cannot overflow.
_FACTORS_PER_LOG = 1000


class LogCosh:
    """Picard's interface. It averages what `log_lik` returns, and is done with each score before it asks again."""

    def __init__(self, n_sources: int, n_samples: int) -> None:
        self._score, self._slope = np.empty((2, n_sources, n_samples))

    def log_lik(self, source: Floats) -> float:
        return _mean_log_cosh(source)

    def score_and_der(self, sources: Floats) -> tuple[Floats, Floats]:
        np.tanh(sources, out=self._score)
        np.square(self._score, out=self._slope)
        return self._score, np.subtract(1, self._slope, out=self._slope)


@kernel
def _mean_log_cosh(source: Floats) -> float:
    """Average ln(2 cosh y) = |y| + ln(1 + exp(-2|y|)). A sum of logarithms is the logarithm of a product."""
    total = 0.0
    for start in range(0, len(source), _FACTORS_PER_LOG):
        block = source[start : start + _FACTORS_PER_LOG]
        sizes, product = 0.0, 1.0
        for index in range(len(block)):
            size = abs(block[index])
            sizes += size
            product *= 1 + exp(-2 * size)
        total += sizes + math.log(product)
    return total / len(source)
