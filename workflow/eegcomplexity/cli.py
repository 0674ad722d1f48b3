"""The `eeg-complexity` command."""

import argparse
import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from eegcomplexity.core.errors import StudyError, listing
from eegcomplexity.core.files import ROOT, read_yaml, require_free_space
from eegcomplexity.pipeline.study_file import read_study_file
from eegcomplexity.version import __version__

_FLAGS_THAT_SET_CORES = ("-c", "--cores", "-j", "--jobs", "--profile", "--executor")
_DEFAULT_PROFILE = Path("profiles/default")


def main(argv: Sequence[str] | None = None) -> None:
    description = "From a cohort's raw EEG to complexity measures and a report."
    parser = argparse.ArgumentParser(prog="eeg-complexity", description=description)
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    init = commands.add_parser("init", help="look at a folder of recordings, and draft a study file")
    init.add_argument("folder", type=Path)
    init.add_argument(
        "-o", "--output", type=Path, default=Path("study.yaml"), help="the file to write (default: %(default)s)"
    )
    init.add_argument("--sfreq", type=float, help="sampling rate in Hz, for matrices with no header")
    init.add_argument("--like", type=Path, metavar="RESULTS", help="a finished study to replicate in this cohort")
    run = commands.add_parser("run", help="run a study")
    run.add_argument("study", help=f"a study file, or a preset: {listing(_presets(), 20)}")
    run.add_argument("snakemake", nargs=argparse.REMAINDER, help="targets and flags for Snakemake, such as --cores 4")
    arguments = parser.parse_args(argv)
    try:
        if arguments.command == "init":
            _init(arguments.folder, arguments.output, arguments.sfreq, arguments.like)
        else:
            _run(arguments.study, arguments.snakemake)
    except StudyError as error:
        sys.exit(f"Error: {error}")
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        sys.exit(128 + signal.SIGINT)


def _run(study: str, arguments: Sequence[str]) -> None:
    """Run Snakemake in this process. As `python -m snakemake` it would import a user's files in place of Python's."""
    import snakemake.cli

    sys.argv = ["snakemake", *snakemake_arguments(study, arguments)]
    flags = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    flags.add_argument("-d", "--directory", type=Path, default=Path())
    require_free_space(flags.parse_known_args(arguments)[0].directory)
    snakemake.cli.main()


def snakemake_arguments(study: str, arguments: Sequence[str]) -> list[str]:
    file = Path(study) if Path(study).is_file() else _presets().get(study)
    if file is None:
        raise StudyError(f"There is no study file '{study}'. The presets are: {listing(_presets(), 20)}.")
    # Snakemake's own message does not say where a study file is malformed.
    read_study_file(file)
    command = ["--configfile", str(file.absolute()), "--snakefile", str(ROOT / "Snakefile")]
    if not _DEFAULT_PROFILE.exists() and not any(word.startswith("--workflow-profile") for word in arguments):
        command += _default_profile_as_flags()
    if not any(word.startswith(_FLAGS_THAT_SET_CORES) for word in arguments):
        command.append("--cores=all")
    for word in arguments:
        if word.startswith("--profile="):
            command += ["--profile", _find_profile(word.removeprefix("--profile="))]
        elif command[-1] == "--profile":
            command.append(_find_profile(word))
        else:
            command.append(word)
    return command


def _default_profile_as_flags() -> list[str]:
    """Snakemake would announce the profile itself, ahead of the study's opening lines."""
    options = read_yaml(ROOT / _DEFAULT_PROFILE / "config.yaml")
    flags = [f"--{name}" if value is True else f"--{name}={value}" for name, value in options.items()]
    return ["--workflow-profile=none", *flags]


def _find_profile(name: str) -> str:
    """Take one of the workflow's own profiles by its name, unless the user has a folder of that name."""
    packaged = ROOT / "workflow/profiles" / name
    return str(packaged) if packaged.is_dir() and not Path(name).exists() else name


def _presets() -> dict[str, Path]:
    return {file.stem: file for file in sorted((ROOT / "config/studies").glob("*.yaml"))}


def _init(folder: Path, output: Path, sfreq: float | None, like: Path | None) -> None:
    from eegcomplexity.draft.study_file import draft_study

    if output.exists():
        raise StudyError(f"{output} exists. Remove it, or name another file with --output.")
    draft = draft_study(folder, sfreq, output, like)
    output.parent.mkdir(parents=True, exist_ok=True)
    output.write_text(draft.text, encoding="utf-8")
    print(*draft.findings, "", f"Wrote {output}. Check it, then run: eeg-complexity run {output}", sep="\n")
