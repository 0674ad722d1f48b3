"""The settings of the statistics: tests, claims, and the variants that findings are checked in."""

import re
from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from eegcomplexity.core.errors import StudyError, join_names
from eegcomplexity.core.names import ALL, as_labels
from eegcomplexity.core.settings import Count, Labels, NotNegative, OneOrMore, Positive, Rising, Section, Text, must_be
from eegcomplexity.study.settings import DesignSettings

# The names in sensitivity.tsv of the finding itself, and of the checks that are always made.
PRIMARY = "primary"
RANKS, WITHOUT_INFLUENTIAL, WITHOUT_FLAGGED = "ranks", "without_influential", "without_flagged"
OTHER_ESTIMATOR, FIXED_H = "other_estimator", "fixed_h"
ADJUSTED_FOR, ADJUSTED_JOINTLY = "confound_", "confound_joint"
# No variant of a study can have a name with a colon.
AS_LOGARITHM = "scale:log10"
_TAKEN = (PRIMARY, RANKS, WITHOUT_INFLUENTIAL, WITHOUT_FLAGGED, OTHER_ESTIMATOR, FIXED_H)

# The scales on which each kind of claim can give its published size, by the key that makes the kind.
_SCALES = {
    "than_measure": ("dz", "difference"),
    "than_value": ("dz", "difference"),
    "with": ("r", "slope"),
    "in_condition": ("dz", "difference"),
    "group": ("d", "difference"),
    "curves_by": (),
}
_ABOUT_MEASURES = tuple(kind for kind in _SCALES if kind != "curves_by")
# The keys that only some kinds of claim can use.
_KINDS_OF_KEY = {
    "than_level": ("group",),
    "min_span": ("with",),
    "adjust_for_diagnosis": ("with", "group"),
    "covariates": ("with", "group", "in_condition"),
    "estimator": _ABOUT_MEASURES,
    "min_age": _ABOUT_MEASURES,
    "max_age": _ABOUT_MEASURES,
}


class PublishedSize(Section):
    """The size of a published effect, with its sign. config/claims.yaml explains each key."""

    scale: Literal["r", "slope", "d", "dz", "difference"]
    size: float
    n: int | None = Field(default=None, ge=4)
    interval: Annotated[list[float], Field(min_length=2, max_length=2), Rising] | None = None
    sd: Positive | None = None
    conditions: OneOrMore | None = None

    @model_validator(mode="after")
    def _check_scale(self) -> Self:
        if self.scale == "r" and max(abs(r) for r in [self.size, *(self.interval or [])]) >= 1:
            raise ValueError("a published r must lie between -1 and 1")
        if self.sd is not None and self.scale != "r":
            raise ValueError("sd goes only with the scale r")
        if self.n is not None and self.interval is not None:
            raise ValueError("give n or interval, not both")
        if self.n is not None and self.scale in ("slope", "difference"):
            raise ValueError(f"n does not tell how uncertain a {self.scale} is: give its interval")
        if self.interval is not None and not self.interval[0] <= self.size <= self.interval[1]:
            raise ValueError("interval must hold size")
        return self


class Claim(Section):
    """A finding to test on the cohort. config/claims.yaml explains each key."""

    claim: Text
    measure: OneOrMore
    source: Text | None = None
    published: Text | None = None
    caveat: Text | None = None
    channels: Labels | None = None
    direction: Literal["higher", "lower"] | None = None
    than_measure: OneOrMore | None = None
    than_value: float | None = None
    with_: OneOrMore | None = Field(default=None, alias="with")
    in_condition: OneOrMore | None = None
    than_condition: OneOrMore | None = None
    group: OneOrMore | None = None
    in_level: OneOrMore | None = None
    than_level: OneOrMore | None = None
    curves_by: OneOrMore | None = None
    eeg: Literal["scalp", "intracranial"] | None = None
    estimator: Literal["likelihood", "least_squares"] | None = None
    min_age: NotNegative | None = None
    max_age: Positive | None = None
    min_span: Positive | None = None
    adjust_for_diagnosis: bool | None = None
    covariates: Labels | None = None
    published_sizes: list[PublishedSize] | None = None

    @property
    def sign(self) -> int:
        return -1 if self.direction == "lower" else 1

    @property
    def names_ages(self) -> bool:
        return self.min_age is not None or self.max_age is not None

    @model_validator(mode="after")
    def _check_comparison(self) -> Self:
        if (self.in_condition is None) != (self.than_condition is None):
            raise ValueError("in_condition and than_condition must be given together")
        if (self.group is None) != (self.in_level is None):
            raise ValueError("group and in_level must be given together")
        given = self.model_dump(by_alias=True, exclude_none=True)
        kinds = [kind for kind in _SCALES if kind in given]
        if len(kinds) != 1:
            raise ValueError(f"a claim needs just one of {join_names(_SCALES)}")
        for key, its_kinds in _KINDS_OF_KEY.items():
            if key in given and kinds[0] not in its_kinds:
                raise ValueError(f"{key} cannot be used in a claim that has {kinds[0]}")
        if self.min_age is not None and self.max_age is not None and self.min_age > self.max_age:
            raise ValueError("min_age is above max_age")
        for published in self.published_sizes or []:
            self._check_published_size(published, kinds[0])
        return self

    def _check_published_size(self, published: PublishedSize, kind: str) -> None:
        others = as_labels(self.than_measure or [])
        has_several_parts = len(as_labels(self.measure)) > 1 or len(others) > 1 or any("*" in name for name in others)
        if has_several_parts or not _SCALES[kind]:
            raise ValueError("published_sizes needs a claim that makes one comparison of one measure")
        if published.scale not in _SCALES[kind]:
            scales = " or ".join(_SCALES[kind])
            raise ValueError(f"a claim that has {kind} takes a published size on the scale {scales}")
        if self.sign * published.size <= 0:
            wanted = "negative" if self.sign < 0 else "positive"
            raise ValueError(f"a published size must be {wanted} where direction is {self.direction or 'higher'}")


class PermutationSettings(Section):
    permutations: int = Field(default=999, ge=19)
    """Permutations in each permutation test."""


class CrossValidationSettings(PermutationSettings):
    folds: int = Field(default=5, ge=2)
    """Folds of the cross-validation."""


class InferenceSettings(PermutationSettings):
    n_factors: Count = 2
    """Factors to draw from the questionnaire's `items`."""
    matched_people: int | None = Field(default=None, ge=2)
    """Participants per group, matched for age, in the comparison by region. null uses everyone."""
    claims: list[Claim] = Field(default=[])
    """Claims to test after the papers' own, written as in config/claims.yaml."""


class MeasureInChannel(Section):
    measure: Text
    channel: Text = ALL


PrimaryMeasure = Annotated[Text | MeasureInChannel, must_be("a measure's name, or {measure, channel}")]


class StatisticsSettings(InferenceSettings, CrossValidationSettings, DesignSettings):
    primary: list[PrimaryMeasure] | None = None
    """The measures of features.tsv whose tests are the study's findings: each a name, or {measure, channel} for one
    channel or region. null takes one or two of each analysis."""
    spectral_check: bool = False
    """Say of each finding how much of it is reproduced by copies of the recordings that keep only their spectrum."""


class InferenceStepSettings(Section):
    """All that decides the tests, besides the design."""

    seed: int
    statistics: InferenceSettings
    outputs: str = "full"


class PooledCohort(Section):
    """`condition` and `term` choose among several findings of one measure and contrast."""

    results: Text
    contrast: Text
    name: Text | None = None
    condition: Text | None = None
    term: Text | None = None


VariantName = Annotated[
    str,
    Field(pattern=re.compile(r"^\w(?:[\w .+-]{0,58}\w)?\Z")),
    must_be("a name of letters, digits, spaces and . _ + -"),
]


class VariantSettings(Section):
    """A name, and any settings to lay over the study's. Those are checked once they have been laid over it."""

    model_config = ConfigDict(extra="allow")

    name: VariantName

    @property
    def changes(self) -> dict[str, Any]:
        return dict(self.model_extra or {})

    @property
    def identifier(self) -> str:
        """The name as it can stand in a rule's."""
        return re.sub(r"\W", "_", self.name.casefold())


def check_variant_names(variants: Sequence[VariantSettings]) -> Sequence[VariantSettings]:
    taken = set(_TAKEN)
    for variant in variants:
        if variant.identifier in taken or variant.identifier.startswith(ADJUSTED_FOR):
            raise StudyError(f"The name '{variant.name}' in sensitivity is already taken.")
        taken.add(variant.identifier)
    return variants
