"""The measures of the attractors and of their coupling that statistics are run on."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import permutations

from eegcomplexity.analyses.attractors.settings import AttractorStepSettings, Settings, series_length
from eegcomplexity.core.measure import SHARED_FAMILY, AnalysisMeasures, Frame, Measure, Source, Tables
from eegcomplexity.core.names import IDENTITY

DIMENSION = "dimension_"
MEAN_COUPLING, MEAN_ALIGNED_EXCESS = "mean_coupling", "mean_aligned_excess"
SURROGATE_EXCESS, ALIGNED_EXCESS = "surrogate_excess_", "aligned_excess_"
# The term of the excesses' tests against 0.
SURROGATE_TERM = "surrogate"
# The column of attractor_components.tsv behind the measures <name>_<parameter>.
DYNAMICS_COLUMNS = {"frequency": "mean_frequency_hz", "lyapunov": "lyapunov_per_s"}
_DYNAMICS_TITLES = {"frequency": "mean frequency", "lyapunov": "Lyapunov exponent"}
# Later components are faster, so a mean over all that are retained would follow the dimension.
N_LEADING_COMPONENTS = 3
_SCORES = ["score", "excess", "excess_aligned"]

_shared = partial(Measure, family=SHARED_FAMILY)
_over_surrogates = partial(Measure, control="n_surrogates")


def name_pair(source: str, target: str) -> str:
    return f"{source}_to_{target}"


def find_parameters(measures: Collection[str]) -> list[str]:
    return [name.removeprefix(DIMENSION) for name in measures if name.startswith(DIMENSION)]


def list_pair_measures(parameters: Collection[str]) -> list[str]:
    return [name_pair(source, target) for source, target in permutations(parameters, 2)]


def list_details(measures: Collection[str]) -> list[str]:
    """List the measures of single pairs, and of each attractor's dynamics."""
    parameters = find_parameters(measures)
    return [*list_pair_measures(parameters), *(f"{name}_{each}" for name in DYNAMICS_COLUMNS for each in parameters)]


def declare_measures(settings: Settings) -> list[Measure]:
    parameters = sorted([*(band.name for band in settings.attractors.bands), "exponent"])
    measures = [
        *_declare_attractors(parameters),
        *_declare_sources(parameters),
        *_declare_pairs(parameters),
        *_declare_dynamics(parameters),
    ]
    attractors = settings.attractors
    needed_s = attractors.window_s + attractors.step_s * (series_length([], attractors) - 1)
    return [replace(each, min_seconds=needed_s) for each in measures if attractors.n_surrogates or not each.control]


def _declare_attractors(parameters: Sequence[str]) -> Iterator[Measure]:
    for parameter in parameters:
        dimension = Source("attractors", "dimension", {"parameter": parameter})
        yield _shared(DIMENSION + parameter, f"dimension of the {parameter} attractor", dimension, detail=parameter)
        level = Source("attractors", "mean", {"parameter": parameter})
        title = f"mean level of the {parameter} series"
        yield _shared(f"level_{parameter}", title, level, detail=parameter, spectral=True)
    mean = Source("attractors", "dimension", derived="mean_dimension")
    yield _shared("mean_dimension", "mean attractor dimension", mean, detail="mean of the parameters", primary=True)


def _declare_sources(parameters: Sequence[str]) -> Iterator[Measure]:
    """Declare each parameter's score as a predictor of the others, and its excesses over three controls."""

    def mean_of_targets(column: str, source: str) -> Source:
        return Source("coupling", column, {"source": source}, derived="source_means")

    details = {source: f"{source} as the source, mean of the targets" for source in parameters}
    for source, detail in details.items():
        title = f"cross-mapping score of {source}"
        score, excess = mean_of_targets("score", source), mean_of_targets("excess", source)
        yield _shared(f"predicts_{source}", title, score, detail=detail, excess=excess)
        meaning = f"predicts_{source} minus its score_null. It is above 0 in noise too, so it does not show coupling"
        yield _shared(f"excess_{source}", f"{title} over its shifts", mean_of_targets("over_shifts", source), meaning)
    for prefix, column, title in (
        (SURROGATE_EXCESS, "excess", "cross-mapping excess"),
        (ALIGNED_EXCESS, "excess_aligned", "aligned cross-mapping excess"),
    ):
        for source, detail in details.items():
            means, family = mean_of_targets(column, source), prefix.removesuffix("_")
            yield _over_surrogates(prefix + source, f"{title} of {source}", means, detail=detail, family=family)


def _declare_pairs(parameters: Sequence[str]) -> Iterator[Measure]:
    for source, target in permutations(parameters, 2):
        score = Source("coupling", "score", {"source": source, "target": target}, derived="pairs")
        title = f"cross-mapping score from {source} to {target}"
        detail, excess = f"{source} predicts {target}", replace(score, column="excess")
        yield Measure(name_pair(source, target), title, score, detail=detail, family="pairs", excess=excess)
    if len(parameters) > 1:
        of_all_pairs = partial(Measure, detail="mean of all pairs", family=MEAN_COUPLING)
        score = Source("coupling", "score", derived="mean_score")
        yield of_all_pairs(MEAN_COUPLING, "mean cross-mapping score", score, excess=replace(score, column="excess"))
        excess = Source("coupling", "excess_aligned", derived="mean_excess")
        yield of_all_pairs(MEAN_ALIGNED_EXCESS, "mean aligned cross-mapping excess", excess, control="n_surrogates")


def _declare_dynamics(parameters: Sequence[str]) -> Iterator[Measure]:
    for name, column in DYNAMICS_COLUMNS.items():
        for parameter in parameters:
            yield Measure(
                f"{name}_{parameter}",
                f"{_DYNAMICS_TITLES[name]} of the {parameter} attractor's leading components",
                Source("attractor_components", column, {"parameter": parameter}, derived="leading_components"),
                detail=f"{parameter}, mean of the first {N_LEADING_COMPONENTS} components that have one",
                family="dynamics",
            )


def _select_embedded(tables: Tables, table: str, column: str) -> Frame:
    """Select the rows about parameters that any recording has an attractor of. A mean is over all of those."""
    embedded = tables["attractors"].dropna(subset="dimension")["parameter"].unique()
    return tables[table][tables[table][column].isin(embedded)]


def _average_dimensions(tables: Tables) -> Frame:
    dimensions = _select_embedded(tables, "attractors", "parameter")
    return dimensions.groupby(list(IDENTITY))["dimension"].mean(skipna=False).reset_index()


def _average_targets(tables: Tables) -> Frame:
    coupling = _select_embedded(tables, "coupling", "target")
    coupling = coupling.assign(over_shifts=coupling["score"] - coupling["score_null"])
    return coupling.groupby([*IDENTITY, "source"])[[*_SCORES, "over_shifts"]].mean(skipna=False).reset_index()


def _select_pairs(tables: Tables) -> Frame:
    coupling = _select_embedded(tables, "coupling", "target")
    return coupling[coupling.index.isin(_select_embedded(tables, "coupling", "source").index)]


def _average_pairs(column: str, tables: Tables) -> Frame:
    pairs = _select_pairs(tables)
    means = pairs.groupby(list(IDENTITY))[_SCORES].mean(skipna=False).reset_index()
    return means if pairs[column].notna().any() else means[:0]


def _average_leading_components(tables: Tables) -> Frame:
    """Average each attractor's leading components. An attractor that has too few has no value.

    A component that is slow for its series' length has no exponent, and the next one takes its place. Otherwise a
    short series' value would be missing just where the series is smooth.
    """
    key = [*IDENTITY, "parameter"]
    rows, components = tables["attractors"][key], tables["attractor_components"].sort_values("component")
    for column in DYNAMICS_COLUMNS.values():
        leading = components.dropna(subset=column).groupby(key).head(N_LEADING_COMPONENTS).groupby(key)[column]
        rows = rows.join(leading.mean().where(leading.count() == N_LEADING_COMPONENTS), on=key)
    return rows


MEASURES = AnalysisMeasures(
    declare_measures,
    steps={"attractors": [AttractorStepSettings]},
    derived={
        "mean_dimension": _average_dimensions,
        "source_means": _average_targets,
        "pairs": _select_pairs,
        "mean_score": partial(_average_pairs, "score"),
        "mean_excess": partial(_average_pairs, "excess_aligned"),
        "leading_components": _average_leading_components,
    },
    confounds=[Source("attractors", "fraction_bridged")],
    controls={"n_surrogates": 0},
    prefixes=[DIMENSION, SURROGATE_EXCESS, ALIGNED_EXCESS],
    test_families=dict.fromkeys(["level", "coupling", *DYNAMICS_COLUMNS], "age_design"),
)
