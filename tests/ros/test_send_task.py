"""`send_task --start`, which follows a mission to its end."""

import signal
import subprocess

import pytest
from controller import Controller
from driving import DRIVING, FAR
from harness import grid, until


@pytest.fixture
def send(planner):
    started = []

    def send(task, speed, **parameters):
        robot = Controller(planner, speed=speed)
        planner.start(**DRIVING | parameters).send_map(grid())
        command = ["send_task", "-", "--start", "--node", f"{planner.namespace}/ctpo_planner"]
        started.append(subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True))
        started[-1].stdin.write(task)
        started[-1].stdin.close()
        return robot, started[-1]

    yield send
    for process in started:
        process.kill()
        process.wait()


def status_of(process):
    until(lambda: process.poll() is not None, "send_task to end")
    return process.returncode


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP, "a closed pipe"])
def test_ending_it_cancels_the_mission(planner, send, how):
    robot, process = send(FAR, 0.02)
    until(lambda: robot.active)
    if how == "a closed pipe":
        process.stdout.close()
        planner.call("pause")
    else:
        process.send_signal(how)
    assert status_of(process) == 3 and robot.endings == ["canceled"]
    planner.wait("progress", state="cancelled")


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT])
def test_it_ends_if_the_node_does(planner, send, how):
    robot, process = send(FAR, 0.02)
    planner.wait("progress", lambda progress: progress.time > 1, state="driving")
    planner.stop(how)
    assert status_of(process) == 4


@pytest.mark.parametrize("task", [FAR, "events: {here: {at: [0.55, 0.55]}}"])
def test_under_autostart_it_follows_the_one_mission_to_its_end(planner, send, task):
    _, process = send(task, 3.0, mission__autostart="true")
    assert status_of(process) == 0 and process.stdout.read().count("completed") == 1
    assert sum(progress.state == "completed" for progress in planner.heard["progress"]) == 1
