"""Draw one recording's fits, channel by channel."""

from pathlib import Path

from _job import Job, run

from eegcomplexity.analyses.qstat.figures.distributions import plot_channel_fits
from eegcomplexity.analyses.qstat.settings import MeasureSettings
from eegcomplexity.core.files import atomic_write
from eegcomplexity.plotting.fonts import add_fallback_fonts
from eegcomplexity.plotting.style import apply_style
from eegcomplexity.tables.files import read_table


@run
def main(job: Job) -> None:
    identity = job.params.identity
    paths = job.input.intervals, job.input.qfit, job.input.qfit_exclusions
    intervals, qfit, exclusions = (read_table(path, **identity) for path in paths)
    estimator = MeasureSettings.select(job.params.settings).qstat.estimator
    apply_style()
    figure = plot_channel_fits(identity, intervals, qfit, exclusions, estimator, simulated=job.params.simulated)
    add_fallback_fonts(figure)
    with atomic_write(Path(job.output[0])) as partial:
        figure.savefig(partial, format="png", dpi=120)
