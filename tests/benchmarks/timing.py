import subprocess
import sys
import time


def seconds(work, repeats=1):
    """The least of several timings, which is the one least disturbed."""
    timings = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        timings.append(time.perf_counter() - start)
    return min(timings)


def peak_megabytes(program):
    report = "\nprint(next(line.split()[1] for line in open('/proc/self/status') if line.startswith('VmHWM')))"
    done = subprocess.run([sys.executable, "-c", program + report], capture_output=True, text=True, check=True)
    return int(done.stdout.split()[-1]) / 1e3


def command_program(*arguments):
    """It fails if the command does, so that a refusal is never measured as a run."""
    return f"from sim.cli import app; assert not app({list(map(str, arguments))}, standalone_mode=False)"
