"""Loading an analysis's steps by its name. It stands apart, as a job that imports it depends on every analysis."""

from importlib import import_module

from eegcomplexity.core.analysis import Analysis


def load_analysis(name: str) -> Analysis:
    record: Analysis = import_module(f"eegcomplexity.analyses.{name}.steps").ANALYSIS
    return record
