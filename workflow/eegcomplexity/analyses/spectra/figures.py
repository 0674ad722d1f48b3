"""Mean spectra, and FOOOF fits."""

import pandas as pd
from matplotlib.figure import Figure

from eegcomplexity.core.names import ALL, IDENTITY
from eegcomplexity.plotting import style
from eegcomplexity.stats.panels import draw_by_grouping
from eegcomplexity.stats.results import Results

# The columns of the table `spectra` that are drawn.
CURVES: dict[str, dict[str, str | float]] = {
    "log_power": {"label": "spectrum", "color": style.INK, "lw": 0.8},
    "model": {"label": "full model", "color": "#CC6677", "lw": 1.3, "ls": "--"},
    "aperiodic": {"label": "aperiodic fit", "color": "#332288", "lw": 1.2, "ls": ":"},
}
_LOWEST_HZ = 0.5
# Below any notch for line noise, which would set the scale.
_HIGHEST_HZ = 45


def plot_mean_spectra(results: Results) -> Figure:
    """Plot each condition's spectrum, as the mean over participants with its standard error."""
    palette = style.colours(results.conditions)
    figure, (ax,) = style.panels(1, (5.6, 3))
    for condition, rows in _participant_spectra(results).groupby("condition"):
        _draw_mean(ax, rows, palette[str(condition)], opacity=0.2, spread="sem")
    ax.set(xlabel="Frequency (Hz)", ylabel=_power_label(results), xlim=(0, _highest_hz(results)))
    style.legend(figure, style.line_entries(palette))
    return figure


def plot_group_spectra(results: Results) -> Figure:
    """Plot each group's spectrum, as the mean over its participants with their SD."""
    figure, panels = draw_by_grouping(results, _participant_spectra(results), _draw_mean)
    next(iter(panels)).set_xlim(0, _highest_hz(results))
    style.label_panels(panels, "Frequency (Hz)", _power_label(results))
    return figure


def plot_example_fits(results: Results) -> Figure:
    """Plot the worst, the median and the best FOOOF fit of any channel."""
    fits = results.rows("aperiodic", "r_squared")
    fits = fits[fits["channel"] != ALL].sort_values("r_squared")
    examples = {"worst": fits.iloc[0], "median": fits.iloc[len(fits) // 2], "best": fits.iloc[-1]}
    figure, axes = style.panels(len(examples), (3, 2.6))
    for ax, (rank, fit) in zip(axes, examples.items(), strict=True):
        where = {column: fit[column] for column in (*IDENTITY, "channel")}
        curves = results.rows("spectra", "model", **where)
        for column, line in CURVES.items():
            ax.plot(curves["frequency_hz"], curves[column], **line)
        style.log_axes(ax, "x", subs=(1, 2, 5))
        channel_label = style.wrap_label(f"{fit['subject']}, {fit['channel']}", 30)
        ax.set_title(f"{rank} fit: R² = {fit['r_squared']:.3f}\n{channel_label}")
        ax.set(xlabel="Frequency (Hz)", ylabel=_power_label(results))
    style.legend(figure)
    return figure


def _highest_hz(results: Results) -> float:
    return float(min(_HIGHEST_HZ, results.table("quality")["high_hz"].min()))


def _participant_spectra(results: Results) -> pd.DataFrame:
    spectra = results.rows("spectra", "log_power", channel=ALL)
    spectra = spectra[spectra["frequency_hz"].between(_LOWEST_HZ, _highest_hz(results))]
    # Sampling rates that are not whole numbers give slightly different grids.
    spectra = spectra.round({"frequency_hz": 1})
    return results.per_participant(spectra, ["frequency_hz"], ["log_power"])


def _draw_mean(ax: style.Axes, participants: pd.DataFrame, colour: str, opacity: float, spread: str = "std") -> None:
    style.draw_band(ax, participants.groupby("frequency_hz")["log_power"], colour, opacity, spread)


def _power_label(results: Results) -> str:
    unit_is_known = results.table("quality", status="ok")["median_sd_uv"].notna().all()
    return "Power (log₁₀ µV²/Hz)" if unit_is_known else "Power (log₁₀, arbitrary unit)"


FIGURES = {"spectra-means": plot_mean_spectra, "spectra-groups": plot_group_spectra, "spectra-fooof": plot_example_fits}
