"""Missions on the installed Nav2, in real time. CTPO_NAV2_MISSIONS may name another file of them."""

import math
import os
import re
import shlex
import subprocess
import textwrap
from pathlib import Path

import pytest
import yaml
from body import wrapped
from harness import ROOT, spin_for, until
from trial import Trial

MISSIONS = yaml.safe_load(Path(os.environ.get("CTPO_NAV2_MISSIONS", ROOT / "tests/nav2/missions.yaml")).read_text())
CONTROLLERS = ["mppi", "rpp"]
TRIALS = [(name, each) for name in MISSIONS for each in CONTROLLERS + (["dwb"] if MISSIONS[name].get("amcl") else [])]
# Nav2's own tolerance, and what the robot turns while it stops.
HEADING_TOLERANCE = 0.25 + 0.3
# Nav2's own tolerance, how far a place that is too near a wall may be moved, and the error of AMCL.
PLACE_TOLERANCE = 0.25 + 0.25 + 0.15


@pytest.fixture
def trial(tmp_path):
    trial = Trial(tmp_path)
    yield trial
    trial.close()


def is_inside(shape, x, y):
    if "rect" in shape:
        left, bottom, right, top = shape["rect"]
        return left <= x <= right and bottom <= y <= top
    if "circle" in shape:
        return math.dist((x, y), shape["circle"][:2]) <= shape["circle"][2]
    corners = shape["polygon"]
    sides = zip(corners, corners[1:] + corners[:1], strict=True)
    return sum((y0 > y) != (y1 > y) and x < x0 + (y - y0) * (x1 - x0) / (y1 - y0) for (x0, y0), (x1, y1) in sides) % 2


@pytest.mark.parametrize(("name", "controller"), TRIALS)
def test_a_mission_completes(trial, name, controller):
    mission = MISSIONS[name]
    plan, end = trial.drive(mission, controller)
    print(
        f"\n{name} with {controller}: {end.state} at {end.time:.1f} s, planned {plan.makespan:.1f} s, "
        f"{len(trial.aborted)} aborts, {end.replans} replans, least gap {trial.robot.least_gap:.3f} m, "
        f"learnt {end.learnt_speed:.3f} m/s and {end.learnt_leg_overhead:.1f} s from {end.timed_legs} legs"
    )
    assert end.state == "completed", end.message
    assert trial.robot.least_gap > 0

    task = yaml.safe_load(mission["task"])
    for event, (x, y, heading) in trial.poses.items():
        place = task["events"][event]["at"]
        place = task["places"][place] if isinstance(place, str) else place
        assert math.dist((x, y), place[:2]) <= PLACE_TOLERANCE, f"the position at {event}"
        assert len(place) < 3 or abs(wrapped(heading - place[2])) <= HEADING_TOLERANCE, f"the heading at {event}"
    regions = task.get("regions", {}).items()
    entered = {name for name, shape in regions if any(is_inside(shape, x, y) for x, y, *_ in trial.robot.track)}
    assert entered == set(end.regions)
    if "meanwhile" not in mission:
        assert entered == set(plan.regions)
    if "meanwhile" not in mission and not mission.get("amcl"):
        assert not trial.aborted
        assert max(plan.makespan, end.time) < 60 or end.time == pytest.approx(plan.makespan, rel=0.1)


@pytest.mark.parametrize("controller", CONTROLLERS)
def test_the_manual_runs_as_written(trial, tmp_path, controller):
    first_run = (ROOT / "docs/nav2.md").read_text().split("\n## ")[1]
    (task,) = re.findall(r"```yaml\n(.*?)```", first_run, re.DOTALL)
    commands = [line for block in re.findall(r"```sh\n(.*?)```", first_run, re.DOTALL) for line in block.splitlines()]
    copy, launch, send, start, watch, confirm = (line.strip() for line in commands if line.strip())
    (tmp_path / "task.yaml").write_text(textwrap.dedent(task))
    trial.start_nav2({"map": "nav2:maps/tb3_sandbox.yaml", "pose": [-2.0, -0.5, 0]}, controller)

    def run(command):
        process = subprocess.Popen(command, shell=True, cwd=tmp_path, stdout=subprocess.PIPE, text=True)
        until(lambda: process.poll() is not None, command)
        assert process.returncode == 0, command
        return process.stdout.read()

    run(copy)
    planner = trial.planner
    planner.process = subprocess.Popen(shlex.split(launch, comments=True), cwd=tmp_path)
    try:
        planner.listen()
        assert "optimal" in run(send)
        assert "success=True" in run(start)
        assert "state: " in run(f"{watch} --once --no-daemon --spin-time 4")
        planner.wait("progress", state="working", current_event="pickup")
        spin_for(1)
        assert "success=True" in run(confirm)
        planner.wait("progress", state="completed")
        assert not trial.aborted
    finally:
        planner.stop()
