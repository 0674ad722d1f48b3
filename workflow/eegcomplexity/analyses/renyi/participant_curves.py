"""Each participant's Rényi curve in a region, in the form that the comparisons of groups need."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from eegcomplexity.analyses.renyi.curve_tables import PATTERN_COLUMNS, QUANTITIES, curve_labels, curve_matrix
from eegcomplexity.analyses.renyi.measures import name_measure
from eegcomplexity.analyses.renyi.settings import CHARACTERISTIC
from eegcomplexity.core.arrays import Bools, Floats


@dataclass(frozen=True)
class CurveKey:
    """The columns that tell one set of participants' curves from another."""

    condition: str
    region: str
    dimension: int
    delay: int
    delay_kind: str

    def name_measure(self, quantity: str) -> str:
        delay = CHARACTERISTIC if self.delay_kind == CHARACTERISTIC else self.delay
        return name_measure(quantity, self.dimension, delay)


@dataclass(frozen=True)
class ChannelSummary:
    """The mean and SD over a group's channels, each of shape (H or C, order)."""

    mean: Floats
    sd: Floats
    n_channels: float


@dataclass(frozen=True)
class ParticipantCurves:
    """`means` and `mean_squares` are over a participant's channels, and have the shape (participant, H or C, order)."""

    key: CurveKey
    subjects: pd.Index
    n_channels: Floats
    means: Floats
    mean_squares: Floats

    def summarise_channels(self, subjects: pd.Index) -> ChannelSummary:
        """Compute the mean and SD over all the channels of these participants."""
        weights = np.where(self.subjects.isin(subjects), self.n_channels, 0.0)
        mean = np.average(self.means, axis=0, weights=weights)
        mean_square = np.average(self.mean_squares, axis=0, weights=weights)
        n_channels = float(weights.sum())
        bessel_correction = n_channels / (n_channels - 1) if n_channels > 1 else np.nan
        variance = np.maximum(mean_square - mean**2, 0) * bessel_correction
        return ChannelSummary(mean, np.sqrt(variance), n_channels)


def participant_curves(renyi_regions: pd.DataFrame) -> Iterator[ParticipantCurves]:
    """Average each participant's runs and sessions, for every condition, region, dimension and delay."""
    means = np.stack([curve_matrix(renyi_regions, quantity) for quantity in QUANTITIES], axis=1)
    sds = np.stack([curve_matrix(renyi_regions, f"{quantity}_sd") for quantity in QUANTITIES], axis=1)
    key_columns = ["condition", "region", *PATTERN_COLUMNS]
    for _, recordings in curve_labels(renyi_regions).groupby(key_columns):
        subject_codes, subjects = pd.factorize(recordings["subject"], sort=True)
        # A row per participant, which gives equal weight to each of their recordings.
        is_theirs = subject_codes == np.arange(len(subjects))[:, None]
        weights = is_theirs / np.bincount(subject_codes)[:, None]
        recording_means = means[recordings.index]
        recording_mean_squares = recording_means**2 + sds[recordings.index] ** 2
        yield ParticipantCurves(
            key=CurveKey(*recordings[key_columns].iloc[0]),
            subjects=pd.Index(subjects),
            n_channels=np.tensordot(weights, recordings["n_channels"].to_numpy(float), 1),
            means=np.tensordot(weights, recording_means, 1),
            mean_squares=np.tensordot(weights, recording_mean_squares, 1),
        )


def ellipses_apart(offset: Floats, first_sd: Floats, second_sd: Floats) -> Bools:
    """Tell, for each order, whether a straight line separates two upright ellipses.

    The offset between their centres and their half-axes each have the shape (H or C, order).
    """
    angles = np.linspace(0, np.pi / 2, 91)[:, None, None]
    normals = np.concatenate([np.cos(angles), np.sin(angles)], axis=1) / (first_sd + second_sd)
    # Along each normal, compare the distance between the centres with how far the two ellipses extend.
    distance = (normals * np.abs(offset)).sum(axis=1)
    extent = np.linalg.norm(normals * first_sd, axis=1) + np.linalg.norm(normals * second_sd, axis=1)
    return np.asarray((distance > extent).any(axis=0))
