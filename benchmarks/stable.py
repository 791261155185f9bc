"""The stable law against SciPy's, on 10,000 points; and the tail calibration, as a multiple of one such call."""

import mpmath
import numpy as np
from scipy.stats import levy_stable
from timing import best_seconds

from brinkwatch.data.matrices import named_matrix
from brinkwatch.models import stable
from brinkwatch.models.tails.calibration import calibrate

POINTS = 10_000


def exact_tail(x, alpha):
    """Zolotarev's integral in 30 digits, which shares no step with our method."""
    with mpmath.workdps(30):
        x, alpha = mpmath.mpf(x), mpmath.mpf(alpha)

        def integrand(gap):
            angle = mpmath.pi / 2 - gap
            power = (x * mpmath.sin(gap) / mpmath.sin(alpha * angle)) ** (alpha / (alpha - 1))
            return mpmath.exp(-min(abs(power) * mpmath.cos((alpha - 1) * angle) / mpmath.sin(gap), 1000))

        pieces = [0, *(mpmath.pi / 2 * mpmath.mpf(2) ** -k for k in range(70, -1, -1))]
        return float(mpmath.quad(integrand, pieces, method="gauss-legendre") / mpmath.pi)


def cdf_at_a_new_alpha(x, alpha):
    """A repeat would otherwise reuse the table that the first call built."""
    stable._tail_table.cache_clear()
    return stable.cdf(x, alpha)


def main():
    x, checked = np.random.default_rng(0).standard_cauchy(POINTS), np.array([0.5, 3, 12, 40, 1e3, 1e5])
    for alpha in (1.14, 1.54, 1.95):
        exact = np.array([exact_tail(value, alpha) for value in checked])
        ours = best_seconds(lambda alpha=alpha: cdf_at_a_new_alpha(x, alpha))
        scipy = best_seconds(lambda alpha=alpha: levy_stable.cdf(x, alpha, 0), repeats=1)
        our_error = np.abs(stable.cdf(-checked, alpha) / exact - 1).max()
        scipy_error = np.abs(levy_stable.cdf(-checked, alpha, 0) / exact - 1).max()
        print(
            f"cdf, alpha {alpha}: {ours * 1e3:.2f} ms, {scipy / ours:,.0f} times faster than levy_stable; "
            f"worst relative error {our_error:.0e} against its {scipy_error:.0e}"
        )
    for name in ("moodys", "sp"):
        matrix = named_matrix(name).probabilities
        seconds = best_seconds(lambda matrix=matrix: calibrate(matrix), repeats=2)
        errors = ", ".join(f"{fit.sse:.5f}" for fit in calibrate(matrix).values())
        print(f"four fits to {name}: {seconds:.2f} s, {seconds / scipy:.2f} of one levy_stable call; errors {errors}")


if __name__ == "__main__":
    main()
