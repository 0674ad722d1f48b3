"""A comparison reduced to one number for each participant: their value, or the difference between their two sides."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from eegcomplexity.core.arrays import Bools, Floats, Ints
from eegcomplexity.stats.ancova import centre, invert_design

_ROUNDING_ERROR = 1e-10


@dataclass(frozen=True)
class Scores:
    """`values` has the axes (participant, column). `rows` gives each participant's place in the cohort.

    `predictor` is a correlate if `is_slope`, and else 0 or 1 for the participant's group. With none, the values are
    differences to test against 0. `changes` are the same differences of the covariates that belong to recordings.
    """

    rows: Ints
    values: Floats
    predictor: Floats | None
    covariates: Floats
    changes: Floats
    is_slope: bool = False

    def complete_cases(self) -> Iterator[tuple[Bools, "Scores"]]:
        """Split the columns into those that lack the same participants. Give their mask, and them without those."""
        others = np.hstack([self.covariates, self.changes])
        if self.predictor is not None:
            others = np.column_stack([others, self.predictor])
        is_complete = np.isfinite(self.values) & np.isfinite(others).all(axis=1, keepdims=True)
        patterns = [column.tobytes() for column in is_complete.T]
        for pattern in dict.fromkeys(patterns):
            in_batch = np.array([other == pattern for other in patterns])
            kept = is_complete[:, in_batch.argmax()]
            complete = replace(
                self,
                rows=self.rows[kept],
                values=self.values[kept][:, in_batch],
                predictor=None if self.predictor is None else self.predictor[kept],
                covariates=self.covariates[kept],
                changes=self.changes[kept],
            )
            yield in_batch, complete

    @property
    def has_groups(self) -> bool:
        return self.predictor is not None and not self.is_slope

    @property
    def sd_df(self) -> int:
        """The degrees of freedom of the values' SD."""
        return len(self.values) - (2 if self.has_groups else 1)

    def scale(self) -> Floats:
        """Give the difference or slope that is an effect of 1, or NaN if the values do not vary.

        It is the values' SD, pooled within any groups. For a slope, that is divided by the correlate's SD.
        """
        deviations = self.values - self.values.mean(axis=0)
        if self.has_groups:
            for code in (0, 1):
                in_group = self.predictor == code
                deviations[in_group] -= deviations[in_group].mean(axis=0)
        sd = np.sqrt((deviations**2).sum(axis=0) / self.sd_df)
        sd = np.where(sd > _ROUNDING_ERROR * np.abs(self.values).max(axis=0), sd, np.nan)
        if self.predictor is not None and self.is_slope:
            return np.asarray(sd / self.predictor.std(ddof=1))
        return sd

    def design_matrix(self) -> Floats:
        """Give the columns of a regression whose first coefficient is the difference or slope."""
        ones = np.ones(len(self.values))
        if self.predictor is None:
            return np.column_stack([ones, centre(self.covariates), self.changes])
        return np.column_stack([self.predictor, ones, centre(self.covariates), centre(self.changes)])

    def solver(self) -> Floats:
        """Give the matrix that turns values into that regression's coefficients."""
        return invert_design(self.design_matrix())

    def is_estimable(self) -> bool:
        """Tell whether the covariates leave anything of what is compared."""
        recovered = self.solver()[0] @ self.design_matrix()[:, 0]
        return bool(np.isclose(recovered, 1, rtol=1e-7))
