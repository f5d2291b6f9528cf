import json
import subprocess
import sys

import numpy as np
import pytest

from benchmarks.figures import Figure
from tests.support import services

# Runs the real command, with a quick stand-in for one benchmark and one that has no target.
COMMAND = """
import runpy, subprocess, sys, types
from benchmarks.figures import Figure

def run(data):
    print("said by the benchmark")
    subprocess.run([sys.executable, "-c", "print('said by its child')"])
    yield Figure("quick", 0.5, 1, "s", baseline={"plain": 2})
    yield Figure("rare", 50, 75, "%", "higher")

sys.modules["benchmarks.cycle"] = types.SimpleNamespace(run=run)
sys.modules["benchmarks.tuning"] = types.SimpleNamespace(run=lambda data: None)
runpy.run_module("benchmarks", run_name="__main__")
"""


def benchmarks(folder, *arguments):
    command = [sys.executable, "-c", COMMAND, *arguments, f"--data={folder}"]
    return subprocess.run(command, cwd=services.ROOT, capture_output=True, text=True, check=False)


@pytest.mark.parametrize(
    ("measured", "lower", "higher"),
    [(0.9, True, False), (1, True, True), (1.1, False, True), (np.nan, False, False)],
)
def test_a_target_is_met_when_it_is_reached_from_its_side(measured, lower, higher):
    assert (Figure("a", measured, 1).met, Figure("a", measured, 1, better="higher").met) == (lower, higher)


def test_numpys_numbers_and_those_that_json_lacks_make_valid_json():
    figure = Figure("a", np.float32("inf"), 1, baseline={"none": np.nan, "some": np.int64(3)})
    found = json.loads(json.dumps(figure.as_json("b"), allow_nan=False))
    assert (found["measured"], found["met"], found["baseline"]) == (None, False, {"none": None, "some": 3})


def test_a_line_gives_the_verdict_the_target_and_the_baseline():
    figure = Figure("memory", 1019.4, 1000, "MB", baseline={"idle": 78.62})
    assert str(figure) == "MISSED memory: 1,019 MB (at most 1,000 MB; idle: 78.6)"


def test_with_json_the_output_is_one_list_and_all_else_goes_to_standard_error(tmp_path):
    (tmp_path / "osm").mkdir()
    done = benchmarks(tmp_path, "cycle", "tuning", "--json")
    assert done.returncode == 0, done.stderr
    assert [
        [each[key] for key in ("name", "measured", "target", "met")] for each in json.loads(done.stdout)
    ] == [
        ["cycle: quick", 0.5, 1, True],
        ["cycle: rare", 50, 75, False],
    ]
    assert ("said by the benchmark" in done.stderr, "said by its child" in done.stderr) == (True, True)


@pytest.mark.parametrize(
    ("name", "cause"), [("cylce", "no benchmark 'cylce'"), ("cycle", "has no osm/ folder")]
)
def test_an_unknown_name_and_missing_samples_are_refused_with_the_cause(tmp_path, name, cause):
    done = benchmarks(tmp_path, name, "--json")
    assert (done.returncode, done.stdout, cause in done.stderr) == (2, "", True)
