"""exp and log as plain arithmetic, so that a compiled loop over them vectorises.

The C library's versions are called one value at a time, and take most of a fit's time.
`make bench ONLY=exp_log` measures the gain.
"""

from typing import Any

import numba
import numpy as np
from numba.extending import intrinsic

_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10
_LOG2_E = 1.4426950408889634
_SQRT_HALF_BITS = 0x3FE6A09E667F3BCD
_BIAS, _MANTISSA_BITS = 1023, 52

# No reordering here: the two halves of ln 2 must be subtracted in turn.
_exact: Any = numba.njit(fastmath={"contract"}, error_model="numpy", forceinline=True)


def _reinterpret(source: Any, target: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(target))

    return intrinsic(lambda _context, _value: (target(source), generate))


_to_bits = _reinterpret(numba.float64, numba.int64)
_from_bits = _reinterpret(numba.int64, numba.float64)


@_exact  # type: ignore[untyped-decorator]
def exp(x: float) -> float:
    """Compute e^x to a relative 1e-15, with x held within ±700."""
    x = min(max(x, -700.0), 700.0)
    # The power of 2 stays a float: most processors cannot convert a vector of floats to 64-bit integers.
    power = np.floor(x * _LOG2_E + 1024.5) - 1024
    r = x - power * _LN2_HIGH - power * _LN2_LOW
    high = 1 / 40320 + r * (1 / 362880 + r * (1 / 3628800 + r * (1 / 39916800 + r * (1 / 479001600))))
    middle = 1 / 24 + r * (1 / 120 + r * (1 / 720 + r * (1 / 5040 + r * high)))
    series = 1 + r * (1 + r * (1 / 2 + r * (1 / 6 + r * middle)))
    # Adding 2^52 leaves a whole number in the mantissa's lowest bits.
    scale = _from_bits(_to_bits(power + (2.0**_MANTISSA_BITS + _BIAS)) << _MANTISSA_BITS)
    return float(series * scale)


@_exact  # type: ignore[untyped-decorator]
def expm1(x: float) -> float:
    """Compute e^x - 1 to a relative 1e-13."""
    series = x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120 + x * (1 / 720))))))
    difference: float = exp(x) - 1
    return series if abs(x) < 0.01 else difference


@_exact  # type: ignore[untyped-decorator]
def log(x: float) -> float:
    """Compute ln x to a relative 1e-15, for positive finite x."""
    bits = _to_bits(x)
    power: int = (bits - _SQRT_HALF_BITS) >> _MANTISSA_BITS
    mantissa: float = _from_bits(bits - (power << _MANTISSA_BITS))
    s = (mantissa - 1) / (mantissa + 1)
    t = s * s
    high = 1 / 11 + t * (1 / 13 + t * (1 / 15 + t * (1 / 17 + t * (1 / 19))))
    series = 1 + t * (1 / 3 + t * (1 / 5 + t * (1 / 7 + t * (1 / 9 + t * high))))
    return power * _LN2_HIGH + (2 * s * series + power * _LN2_LOW)
