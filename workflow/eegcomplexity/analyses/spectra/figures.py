"""Mean spectra, and FOOOF fits."""

from collections.abc import Callable

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from eegcomplexity.core.names import ALL, IDENTITY
from eegcomplexity.plotting import style
from eegcomplexity.stats.group_panels import draw_by_grouping, label_panels
from eegcomplexity.stats.results import Results

# Each column of the table `spectra` that is drawn, with its label and the style of its line.
CURVE_LABELS = {"log_power": "spectrum", "model": "full model", "aperiodic": "aperiodic fit"}
_CURVE_STYLES: dict[str, dict[str, str | float]] = {
    "log_power": {"color": style.INK, "lw": 0.8},
    "model": {"color": "#CC6677", "lw": 1.3},
    "aperiodic": {"color": "#332288", "lw": 1.2, "ls": "--"},
}
_LOWEST_HZ = 0.5
# Below any notch for line noise, which would set the scale.
_HIGHEST_HZ = 45
_TICKS_HZ = (1, 2, 5, 10, 20, 40, 80)


def plot_mean_spectra(results: Results) -> Figure:
    """Plot each condition's spectrum, as the mean over participants with its standard error."""
    participants = _participant_spectra(results)
    palette = style.colours(results.conditions)
    figure, (ax,) = style.panels(1, (5.6, 3))
    for condition, rows in participants.groupby("condition"):
        _draw_mean(ax, rows, palette[str(condition)], opacity=0.2, spread="sem")
    ax.set(xlabel="Frequency (Hz)", ylabel=_power_label(results), xlim=(0, _highest_hz(results)))
    style.legend(figure, style.line_entries(palette))
    return figure


def plot_group_spectra(results: Results) -> Figure:
    """Plot each group's spectrum, as the mean over its participants with their SD."""
    figure, axes = draw_by_grouping(results, _participant_spectra(results), _draw_mean)
    axes[0].set_xlim(0, _highest_hz(results))
    label_panels(axes, "Frequency (Hz)", _power_label(results))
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
        for column, line_style in _CURVE_STYLES.items():
            ax.plot(curves["frequency_hz"], curves[column], **line_style)
        style.log_axes(ax, "x")
        ax.set_xticks([tick_hz for tick_hz in _TICKS_HZ if fit["fit_low_hz"] <= tick_hz <= fit["fit_high_hz"]])
        ax.xaxis.set_minor_locator(NullLocator())
        channel_label = style.wrap_label(f"{fit['subject']}, {fit['channel']}", 30)
        ax.set_title(f"{rank} fit: R² = {fit['r_squared']:.3f}\n{channel_label}")
        ax.set(xlabel="Frequency (Hz)", ylabel=_power_label(results))
    style.legend(figure, {label: _CURVE_STYLES[column] for column, label in CURVE_LABELS.items()})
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
    by_frequency = participants.groupby("frequency_hz")["log_power"]
    mean, half_width = by_frequency.mean(), by_frequency.agg(spread)
    ax.plot(mean.index, mean.to_numpy(), color=colour, lw=1.3)
    ax.fill_between(mean.index, mean - half_width, mean + half_width, color=colour, alpha=opacity, lw=0)


def _power_label(results: Results) -> str:
    unit_is_known = results.table("quality", status="ok")["median_sd_uv"].notna().all()
    return "Power (log₁₀ µV²/Hz)" if unit_is_known else "Power (log₁₀, arbitrary unit)"


FIGURES: dict[str, Callable[[Results], Figure]] = {
    "spectra-means": plot_mean_spectra,
    "spectra-groups": plot_group_spectra,
    "spectra-fooof": plot_example_fits,
}
