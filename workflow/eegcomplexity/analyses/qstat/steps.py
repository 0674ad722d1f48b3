"""The steps from a signal to its q-exponential fits and tail exponents."""

from eegcomplexity.analyses.qstat.events import FIND_INTERVALS
from eegcomplexity.analyses.qstat.exclusions import EXCLUDE_FITS
from eegcomplexity.analyses.qstat.fit_step import FIT_INTERVALS
from eegcomplexity.analyses.qstat.tail import FIT_TAILS
from eegcomplexity.core.analysis import Analysis

ANALYSIS = Analysis(steps=[FIND_INTERVALS, FIT_INTERVALS, FIT_TAILS, EXCLUDE_FITS])
