"""Whole commands."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.timing import command_program, peak_megabytes, seconds
from tests.support.flights import NOISE, toml


def _python(program, **environment):
    subprocess.run([sys.executable, "-c", program], env=os.environ | environment, capture_output=True, check=True)


def _command_s(*arguments, repeats=1):
    return seconds(lambda: _python(command_program(*arguments)), repeats)


def _scenario(folder, *args, **changes):
    path = Path(folder, "scenario.toml")
    path.write_text(toml(*args, **changes))
    return path


def plan_command():
    ours_s = _command_s("plan", "ten-degrees-east", repeats=6)
    ratio = ours_s / seconds(lambda: _python("import scipy.integrate"), 5)
    print(f"  takes {ours_s:.2f} s, or {ratio:.2f} times as long as importing scipy.integrate")
    return ratio <= 1.6


def first_run():
    """Of a wheel, installed without byte code, with every cache empty."""
    with tempfile.TemporaryDirectory() as folder:
        pip = (sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-compile")
        subprocess.run([*pip, "--target", f"{folder}/site", Path(__file__).parents[2]], check=True)
        places = {"PYTHONPATH": f"{folder}/site", "RESTATION_CACHE_DIR": folder, "XDG_CACHE_HOME": folder}
        command = [sys.executable, f"{folder}/site/bin/restation", "simulate", "weak-thruster"]
        first_s, second_s = (
            seconds(lambda: subprocess.run(command, env=os.environ | places, capture_output=True, check=True))
            for _ in range(2)
        )
    print(f"  the first `simulate` takes {first_s:.1f} s, and the second {second_s:.1f} s")
    return first_s <= 1.6 * second_s


def campaign_on_two_cores():
    one_s, two_s = (_command_s("montecarlo", "dispersed", "--runs", 1000, "--jobs", jobs) for jobs in (1, 2))
    print(f"  {one_s / two_s:.2f} times faster than on one, over 1,000 runs")
    return one_s / two_s >= 1.8


def campaign_memory():
    with tempfile.TemporaryDirectory() as folder:
        path = _scenario(folder, 2.24, 0.01, errors=NOISE, dispersions={"thrust_scale_sigma": 0.02})
        few, many = (
            peak_megabytes(command_program("montecarlo", path, "--runs", n, "--jobs", 1, "--out", f"{folder}/{n}"))
            for n in (1000, 10_000)
        )
    print(f"  {many / few:.3f} times as much for 10,000 runs as for 1,000 ({few:.0f} MB)")
    return many / few < 1.05


def sweep_scaling():
    few_s, many_s = (
        _command_s("sweep", "ten-degrees-east", "--jobs", 1, "--vary", f"delta_deg={step}:10:{step}")
        for step in (0.01, 0.001)
    )
    print(f"  10,000 points take {many_s / few_s:.1f} times as long as 1,000")
    return many_s / few_s <= 7


def real_sky_memory():
    peaks = []
    for days in (30, 300):
        with tempfile.TemporaryDirectory() as folder:
            path = _scenario(folder, 0.04, -170, maneuver={"duration_days": days}, environment={"forces": "full"})
            peaks.append(peak_megabytes(command_program("simulate", path, "--out", f"{folder}/run")))
    print(f"  300 days take {peaks[1] / peaks[0]:.2f} times the memory of 30 ({peaks[0]:.0f} MB)")
    return peaks[1] / peaks[0] <= 3.3
