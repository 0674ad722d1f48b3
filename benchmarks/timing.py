"""Timing a function in this process, and a command with all the processes that it starts."""

import json
import subprocess
import sys
import time
from dataclasses import dataclass

# A process's peak memory starts at its parent's size, so a command is started from this small one.
_LAUNCHER = """
import json, resource, subprocess, sys, time
start = time.perf_counter()
status = subprocess.run(sys.argv[1:], stdout=sys.stderr).returncode
wall_s = time.perf_counter() - start
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(json.dumps([wall_s, usage.ru_utime + usage.ru_stime, usage.ru_maxrss]))
sys.exit(status)
"""
# macOS gives the peak in bytes, and Linux in kibibytes.
_BYTES_PER_PEAK_UNIT = 1 if sys.platform == "darwin" else 1024


@dataclass(frozen=True)
class Usage:
    """`cpu_s` is summed over a command's processes, and `peak_mb` is that of the largest."""

    wall_s: float
    cpu_s: float
    peak_mb: float


def seconds(function, repeats=3):
    """The least time of several calls, after one that compiles and fills caches."""
    function()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return min(times)


def ratio(what, ours, peer, theirs):
    return f"{what}: {1e3 * ours:.3g} ms, {peer} {1e3 * theirs:.4g} ms, {theirs / ours:.0f} times as fast"


def measure(command, folder):
    """Run a command in a folder. Its output is shown only if it fails."""
    launched = subprocess.run([sys.executable, "-c", _LAUNCHER, *command], cwd=folder, capture_output=True, text=True)
    if launched.returncode:
        raise RuntimeError(f"The timed command failed. Its output ends:\n{launched.stderr[-4000:]}")
    wall_s, cpu_s, peak = json.loads(launched.stdout)
    return Usage(wall_s, cpu_s, peak * _BYTES_PER_PEAK_UNIT / 1e6)


def compare_speed(ours, theirs):
    return f"{theirs.wall_s / ours.wall_s:.2f} times as fast, or {theirs.cpu_s / ours.cpu_s:.2f} times by CPU"


def disk_mb(folder):
    """The space that a folder's files take, in whole blocks as `du` counts it."""
    return sum(path.stat().st_blocks for path in folder.rglob("*")) * 512 / 1e6
