import subprocess
import sys
import time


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


def measured(command):
    """Wall seconds, and the peak MB of the largest process.

    A process's peak starts at its parent's size, so the command is started from a small one.
    """
    program = (
        "import resource, subprocess, sys;"
        "subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, "
        "check=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    start = time.perf_counter()
    peak = int(subprocess.check_output([sys.executable, "-c", program, *command]))
    return time.perf_counter() - start, peak / 1024
