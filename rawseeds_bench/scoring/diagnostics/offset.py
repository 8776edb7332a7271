"""An error that a sensor's place on the robot, or a shift in time, mostly explains."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from rawseeds_bench.core import Floats, complex_from_xy
from rawseeds_bench.measures.statistics import root_mean_square
from rawseeds_bench.scoring.diagnostics.coverage import SMALL_M
from rawseeds_bench.scoring.evaluation import Evaluation


def diagnose_offset(evaluation: Evaluation) -> Iterator[str]:
    if (error := next(iter(evaluation.ate.values()), None)) is None:
        return
    truth = error.pairing.truth.in_time_order()
    if len(truth) < 50 or error.statistics.rmse_m < SMALL_M or len(truth) < len(error.distance_m):
        return
    rows = np.arange(1, len(truth) - 1, max(1, len(truth) // 2000))
    time_s, true = truth.time_s, complex_from_xy(truth.xy_m - truth.xy_m[0])
    own = complex_from_xy(error.alignment.apply(error.pairing.estimate.xy_m[rows]) - truth.xy_m[0])

    def fit(*columns: NDArray[np.complex128]) -> tuple[float, Floats]:
        """The misfit and the real factors of `columns`, beside a free shift, rotation and scale."""
        free = [np.ones_like(own), np.full_like(own, 1j), true[rows], 1j * true[rows]]
        terms = np.column_stack([*columns, *free])
        factors = np.linalg.lstsq(np.vstack([terms.real, terms.imag]), np.append(own.real, own.imag))[0]
        return root_mean_square(np.abs(terms @ factors - own)), factors[: len(columns)]

    # Over a short run smooth drift can mimic either, so they must explain far more than it does.
    progress = np.linspace(-1, 1, len(rows), dtype=np.complex128)
    drift_m, _ = fit(*(axis * progress**power for power in (1, 2, 3) for axis in (1, 1j)))
    if drift_m < SMALL_M / 2:
        return
    causes = []  # At a steady speed the two look alike.
    if truth.heading_rad is not None:
        ahead = np.exp(1j * truth.heading_rad[rows])
        misfit_m, offset_m = fit(ahead, 1j * ahead)
        if drift_m > 2 * misfit_m and error.statistics.rmse_m > 3 * misfit_m:
            x_m, y_m = offset_m.round(2) + 0.0
            causes.append(
                f"an offset of x = {x_m:.2f} m, y = {y_m:.2f} m on the robot (give the poses of the point that "
                "the reference follows, not a sensor's)"
            )
    misfit_m, (lead_s,) = fit((true[rows + 1] - true[rows - 1]) / (time_s[rows + 1] - time_s[rows - 1]))
    if drift_m > 2 * misfit_m and error.statistics.rmse_m > 3 * misfit_m:
        causes.append(f"a shift in time (check the stamps' clock, or try --time-offset {lead_s:.2f})")
    if causes:
        yield f"most of the error looks like {' or '.join(causes)}."
