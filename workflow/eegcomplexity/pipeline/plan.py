"""Everything that the workflow must know before its first job."""

from dataclasses import dataclass
from pathlib import Path

from eegcomplexity.analyses.registry import NAMES
from eegcomplexity.core.errors import StudyError
from eegcomplexity.core.files import ROOT, read_yaml
from eegcomplexity.core.measure import Measure
from eegcomplexity.core.settings import PlainSettings
from eegcomplexity.pipeline.measures import check_covariate_names, check_own_measures, choose_primary, list_measures
from eegcomplexity.pipeline.variants import Branch, plan_copies, plan_variants
from eegcomplexity.pipeline.window_plan import choose_window_measures, find_series
from eegcomplexity.settings import Settings, merge, resolve
from eegcomplexity.study.plan import Study, plan_study


@dataclass(frozen=True)
class Plan:
    settings: Settings
    study: Study
    primary: list[Measure]
    main: Branch
    variants: list[Branch]
    copies: Branch | None
    series: dict[str, str]


def plan_workflow(config: PlainSettings) -> Plan:
    """Check the settings and find the recordings. With no recordings to be had, plan the demo."""
    settings = resolve(config)
    if not (settings.recordings or settings.download.url or settings.simulate.n_people):
        if "recordings" in config or settings.participants or settings.pattern:
            raise StudyError("The setting 'recordings' is needed: a pattern, a folder or a sheet.")
        settings = resolve(merge(read_yaml(ROOT / "config/studies/demo.yaml"), config))
    study = plan_study(settings)
    check_own_measures(settings, study)
    check_covariate_names(study, list_measures(settings))
    for name in NAMES:
        settings.of_analysis(name).check_conditions(study.conditions)
    primary, main = choose_primary(settings), Branch(settings, settings, study, settings.analyses_in_order)
    choose_window_measures(settings, primary)
    series = find_series(settings.windows.series, study.entries)
    return Plan(settings, study, primary, main, plan_variants(main, primary), plan_copies(main, primary), series)


def plan_pool(config: PlainSettings) -> Settings:
    """Check the settings of a study that pools others."""
    settings = resolve(config)
    if unused := sorted(settings.model_dump(exclude_defaults=True).keys() - {"study", "pool"}):
        raise StudyError(f"A study with `pool` only reads finished results, so '{unused[0]}' would have no effect.")
    if len(settings.pool) < 2:
        raise StudyError("The setting 'pool' needs two cohorts or more: the discovery, and then the others.")
    for cohort in settings.pool:
        folder = list_shared_files(Path(cohort.results))[1].parent
        if Path("results", settings.study).resolve().is_relative_to(folder.resolve()):
            raise StudyError(f"{folder} is pooled, and the study would write to it. Give the study another name.")
    return settings


def list_shared_files(results: Path) -> list[Path]:
    """List the two files by which a finished study is pooled or replicated."""
    files = [results.expanduser() / name for name in ("stats/findings.tsv", "provenance.json")]
    for file in files:
        if not file.is_file():
            raise StudyError(f"{results} is not a finished study, as there is no {file}. Run that study to its end.")
    return files
