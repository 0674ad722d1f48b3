"""How the study's complexity measures correlate with each other and with the spectrum."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from eegcomplexity.analyses.standard.measures import declare_measures
from eegcomplexity.analyses.standard.settings import Settings
from eegcomplexity.plotting import style
from eegcomplexity.stats.results import Results, require_any

_FEWEST_PARTICIPANTS = 5
_MOST_CONDITIONS = 4
_CELL_INCHES = 0.36
# The main measures of other analyses, where the study has them.
_OTHER_LABELS = {"q": "q", "tail_exponent": "Tail exponent", "mean_dimension": "Mean dimension"}
_LABELS = _OTHER_LABELS | {each.name: each.title[0].upper() + each.title[1:] for each in declare_measures(Settings())}
_RENYI_ENTROPY = re.compile(r"entropy_(d(\d+)_tau(\w+))")


def plot_correlations(results: Results) -> Figure:
    """Plot Spearman's correlations over participants, for each condition."""
    matrices, titles = [], []
    for condition in results.conditions:
        pooled = results.cohort.pooled(condition).dropna(how="all")
        matrix = correlate_measures(pooled)
        if not matrix.empty:
            matrices.append(matrix)
            titles.append(f"{style.wrap_label(condition, 50)} (n = {len(pooled)})")
    require_any(matrices, f"correlations need {_FEWEST_PARTICIPANTS} participants in a condition")
    matrices = matrices[:_MOST_CONDITIONS]
    n_rows, n_columns = np.max([matrix.shape for matrix in matrices], axis=0)
    size = (_CELL_INCHES * n_columns + 1.6, _CELL_INCHES * 0.7 * n_rows + 1.3)
    figure, axes = style.panels(len(matrices), size, most=1)
    for ax, matrix, title in zip(axes, matrices, titles, strict=False):
        style.draw_matrix(ax, matrix.mask(np.eye(*matrix.shape, dtype=bool)))
        if len(matrix.columns) > len(matrix):
            ax.axvline(len(matrix) - 0.5, color=style.INK, lw=1.5)
        ax.set_title(title)
    figure.colorbar(axes[0].images[0], ax=axes, label="Spearman's correlation", shrink=0.7 / len(axes))
    return figure


def correlate_measures(pooled: pd.DataFrame) -> pd.DataFrame:
    """Correlate each complexity measure (rows) with those and the spectral ones (columns), under their labels."""
    usable = (pooled.count() >= _FEWEST_PARTICIPANTS) & (pooled.nunique() > 1)
    names = list(pooled.columns[usable])
    complexity = {name: label for name, label in _LABELS.items() if name in names} | _label_renyi(names)
    labels = complexity | _label_spectral(names)
    matrix = pooled[list(labels)].corr("spearman", min_periods=_FEWEST_PARTICIPANTS)
    return matrix.loc[list(complexity)].rename(index=labels, columns=labels)


def _label_renyi(names: Sequence[str]) -> dict[str, str]:
    """Choose the entropy and complexity of the largest dimension, at the shortest fixed delay if there is one."""
    matches = [match for match in map(_RENYI_ENTROPY.fullmatch, names) if match]
    if not matches:
        return {}
    chosen = min(matches, key=lambda match: (-int(match[2]), int(match[3]) if match[3].isdigit() else np.inf))
    labels = {f"{quantity}_{chosen[1]}": f"Rényi {quantity}, D = {chosen[2]}" for quantity in ("entropy", "complexity")}
    return {name: label for name, label in labels.items() if name in names}


def _label_spectral(names: Sequence[str]) -> dict[str, str]:
    labels = {"exponent": "Aperiodic exponent"} if "exponent" in names else {}
    for name in names:
        if name.startswith("relative_"):
            labels[name] = name.replace("relative_", "Relative ", 1)
    return labels


FIGURES = {"standard-correlations": plot_correlations}
