# What the terminal shows. A workflow that imports this one keeps its own.

from eegcomplexity.pipeline.catalogue import study_tables
from eegcomplexity.pipeline.leftovers import find_leftover_results, find_leftover_variants
from eegcomplexity.pipeline.variants import list_tables_made
from eegcomplexity.report.summary import failure_lines, opening_lines, summary_lines
from eegcomplexity.report.terminal import Job, Terminal


def list_unfinished_jobs():
    dag = workflow.dag
    return [Job(dag.jobid(job), job.rule.name, job.wildcards_dict.get("batch")) for job in dag.needrun_jobs()]


TERMINAL = Terminal(opening_lines(PLAN), N_CORES, list_unfinished_jobs)
# The banner comes before `onstart`.
if wants_short_messages():
    TERMINAL.attach(logger)


def sum_up():
    table_files = [table.file for table in study_tables(ANALYSES).values() if WINDOW_TABLES or table.stage != "windows"]
    leftovers = find_leftover_results(Path(RESULTS), table_files, STUDY.entries)
    leftovers += find_leftover_variants(Path(RESULTS), {each.name: list_tables_made(each) for each in PLAN.variants})
    sources = [*tables(*RESULT_TABLES, *TEST_TABLES).values()]
    sources += rules.judge_findings.input.variants + OF_COPIES
    made = {job.rule.name for job in workflow.dag.jobs}
    # Snakemake drops a checkpoint from its jobs once it has been read, unless another job takes its files.
    if cohort_was_read():
        made.add("assess_cohort")
    lines = summary_lines(Path(RESULTS), leftovers, rules=made, finding_sources=sources, simulated=SIMULATED)
    return "\n".join(["", *lines])


onstart:
    # A cluster's job starts as `python -m snakemake`, which would take a user's random.py for Python's own.
    if not workflow.local_exec:
        os.environ.update(PYTHONSAFEPATH="1")
    if wants_short_messages():
        TERMINAL.begin_jobs(on_this_machine=workflow.local_exec)


onsuccess:
    TERMINAL.end_jobs()
    logger.info("Nothing was computed. The results are marked as up to date." if workflow.touch else sum_up())


onerror:
    TERMINAL.end_jobs()
    logger.error("\n".join(["", *failure_lines(TERMINAL.failed_logs)]))
