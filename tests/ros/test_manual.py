"""The manual's commands that talk to the node. Without `ros2`, their messages are sent as it would send them."""

import importlib
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys

import yaml
from controller import Controller
from ctpo_planner.action import RunMission
from driving import DRIVING, names
from harness import ROOT, Goals, grid, until
from test_rviz import click


def commands(page, start):
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "docs" / page).read_text(), flags=re.S)
    lines = [line.strip() for block in blocks for line in block.replace("\\\n", "").splitlines()]
    return [shlex.split(line, comments=True) for line in lines if line.startswith(start)]


def interface(name):
    package, *_, kind = parts = name.split("/")
    return getattr(importlib.import_module(f"{package}.{parts[1] if len(parts) == 3 else 'msg'}"), kind)


def filled(message, values):
    for field, value in values.items():
        declared = message.get_fields_and_field_types()[field]
        if isinstance(value, dict):
            value = filled(getattr(message, field), value)
        elif inner := re.match(r"sequence<(\w+/\w+)", declared):
            value = [filled(interface(inner[1])(), item) for item in value]
        setattr(message, field, value)
    return message


def run(planner, command):
    """Until it has done what it was asked."""
    arguments = [word for word in command[3:] if not word.startswith("-")]
    name, kind, values = (
        arguments[0].removeprefix("/ctpo_planner/"),
        interface(arguments[1]),
        yaml.safe_load("".join(arguments[2:])),
    )
    if shutil.which("ros2"):
        process = subprocess.Popen(
            [word.replace("/ctpo_planner/", f"{planner.namespace}/ctpo_planner/") for word in command]
        )
        until(lambda: process.poll() is not None)
        assert process.returncode == 0
    elif command[1] == "topic":
        planner.publish(f"ctpo_planner/{name}", filled(kind(), values))
    elif command[1] == "service":
        assert planner.call(name, filled(kind.Request(), values or {})).success
    else:
        goals, goal = Goals(planner), filled(RunMission.Goal(), values)
        assert goals.result(goals.send(goal.task_yaml or goal.task)).result.error_code == 0


def test_the_one_liners_plan_start_and_run_a_mission(planner):
    Controller(planner)
    planner.start(**DRIVING, robot__speed=3.0).send_map(grid(width=80, height=60, origin=(-2.0, -2.0)))
    (publish,), (send_goal,) = commands("ros.md", "ros2 topic pub"), commands("ros.md", "ros2 action")
    run(planner, publish)
    assert names(planner.wait("plan", status="optimal").events) == ["pickup", "deliver"]
    run(planner, send_goal)
    assert names(planner.wait("progress", state="completed").done) == ["dock"]

    planner.send(re.search(r"```yaml\n(.*?)```", (ROOT / "docs/nav2.md").read_text(), flags=re.S)[1])
    planner.wait("plan", task_name="first run", status="optimal")
    start, finish_event = commands("nav2.md", "ros2 service call")
    run(planner, start)
    planner.wait("progress", state="working", current_event="pickup")
    run(planner, finish_event)
    planner.wait("progress", state="completed", task_name="first run")


def test_clicks_are_saved_as_the_manual_says(planner, tmp_path):
    planner.start(clicks__enabled="true", clicks__file=tmp_path / "task.yaml").send_map(grid())
    click(planner, 1.0, 1.0)
    planner.wait("plan", status="optimal")
    run(planner, *commands("ros.md", "ros2 service call"))
    assert (tmp_path / "task.yaml").exists()


def test_the_programs_run_by_hand_without_an_installation():
    """The demo's own remappings are added, so that this meets no other node."""
    sealed_off = ["--ros-args", "-r", f"__ns:=/manual_{os.getpid()}", "-r", "/tf:=tf", "-r", "/clock:=clock"]
    *background, send = commands("ros.md", ("planner_node", "demo_world", "send_task"))
    started = [subprocess.Popen(command[:-1] + sealed_off, cwd=ROOT) for command in background]
    try:
        done = subprocess.run(send + sealed_off, cwd=ROOT, stdout=subprocess.PIPE, stderr=sys.stderr, text=True)
        assert done.returncode == 0 and "optimal" in done.stdout
    finally:
        for process in started:
            process.send_signal(signal.SIGTERM)
            process.wait()
