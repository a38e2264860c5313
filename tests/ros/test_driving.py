"""The node driving a stand-in controller."""

import itertools
import json
import math
import signal
import subprocess

import pytest
from controller import Controller
from ctpo_planner.srv import FinishEvent
from driving import DRIVING, FAR, TOUR, begin, names
from harness import ROOT, grid, points, spin_for, until


def test_nothing_moves_until_it_is_told_to(planner, make_planner):
    robot = Controller(planner)
    planner.start("--params-file", str(ROOT / "config/nav2.yaml")).send_map(grid())
    planner.send(TOUR)
    planner.wait("status", state="done")
    watcher = make_planner()
    watched = begin(watcher, TOUR, mission__drive="false")
    spin_for(1)
    assert not robot.goals and not watched.goals

    # Without driving, the node follows a robot that something else moves.
    for count, leg in enumerate(watcher.wait("plan").legs):
        watcher.wait("progress", lambda progress, count=count: len(progress.done) == count)
        for watched.position in points(leg.path):
            spin_for(0.02)
    assert names(watcher.wait("progress", state="completed").done) == ["a", "b", "c"]


def test_a_closed_tour_is_driven_whole_with_one_dense_goal_for_each_leg(planner):
    robot = begin(planner, TOUR.replace("after: b}", "after: b, earliest: 5}"))
    progress = planner.wait("progress", state="completed")
    assert names(progress.done) == ["a", "b", "c"] and progress.done[2].start >= 5 and progress.replans == 0
    assert all(robot.visited(*place) for place in [(5.05, 0.55), (5.05, 3.05), (1.05, 3.05)])
    assert robot.endings == ["succeed"] * 4 and math.dist(robot.position, (0.55, 0.55)) < 0.2
    for path, position in robot.goals:
        assert math.dist(points(path)[0], position) < 0.15
        assert max(itertools.starmap(math.dist, itertools.pairwise(points(path)))) <= 0.0501
        headers = [path.header] + [pose.header for pose in path.poses]
        assert {(header.frame_id, header.stamp.sec, header.stamp.nanosec) for header in headers} == {("map", 0, 0)}
    *along, last = (pose.pose.orientation.z for pose in robot.goals[0][0].poses)
    assert set(along) == {0} and last == pytest.approx(math.sin(0.75))
    assert names(planner.wait("progress", state="driving", current_event="b").remaining) == ["b", "c"]


def test_a_region_that_must_be_entered_is_really_entered(planner):
    task = "return_to_start: true\nregions: {gate: {rect: [3, 0, 6, 4]}}\n"
    robot = begin(planner, task + "events: {form: {at: [0.55, 0.55], duration: 99, when: not gate}}")
    progress = planner.wait("progress", state="completed")
    assert (list(progress.regions), progress.replans, len(robot.goals)) == (["gate"], 0, 2)
    assert max(x for x, _ in robot.track) > 3


def test_a_blocked_corridor_is_replanned_and_other_changes_are_not(planner):
    divider = (10, 15, 50, 17)
    robot = begin(planner, FAR, grid([divider]), speed=1.0, mission__off_route=0.5)
    until(lambda: robot.goals)
    planner.send_map(grid([divider, (20, 35, 25, 38)]))
    spin_for(0.4)
    assert len(robot.goals) == 1
    planner.send_map(grid([divider, (45, 0, 47, 15)]))
    until(lambda: len(robot.goals) == 2)
    robot.speed = 3.0
    assert planner.wait("progress", state="completed").replans == 1
    assert robot.endings == ["canceled", "succeed"] and max(y for _, y in robot.track) > 1.7


def test_the_next_goal_waits_until_the_controller_has_ended_the_cancelled_one(planner):
    divider = (10, 15, 50, 17)
    robot = begin(planner, FAR, grid([divider]), speed=1.0, controller__timeout=60.0)
    until(lambda: robot.goals)
    robot.frozen = True  # it still accepts a cancel, but like Nav2 it acts on one only in its next cycle
    planner.send_map(grid([divider, (45, 0, 47, 15)]))
    until(lambda: robot.endings or robot.active[0].is_cancel_requested)
    spin_for(0.3)
    robot.frozen, robot.speed = False, 3.0
    planner.wait("progress", state="completed")
    assert robot.endings == ["canceled", "succeed"]


def test_a_mission_with_no_way_on_waits_for_the_map_to_clear(planner):
    robot = begin(planner, FAR, speed=1.0)
    planner.send_map(grid([(45, 0, 47, 40)]))
    planner.wait("progress", lambda progress: "walled in" in progress.message, state="waiting")
    robot.speed = 3.0
    planner.send_map(grid())
    planner.wait("progress", state="completed")


def test_rejected_and_aborted_goals_are_sent_again_from_where_the_robot_is(planner):
    robot = Controller(planner)
    robot.rejections = 1
    planner.start(**DRIVING, mission__autostart="true").send_map(grid())
    planner.send(FAR)
    until(lambda: robot.position[0] > 2)
    robot.end("abort")
    assert planner.wait("progress", state="completed").replans == 0
    assert robot.endings == ["abort", "succeed"] and points(robot.goals[1][0])[0][0] > 2


def test_a_controller_that_dies_is_noticed(planner):
    robot = begin(planner, FAR, speed=0.5, controller__timeout=0.5, mission__patience=2.0)
    until(lambda: len(robot.track) > 3)
    robot.frozen = True
    robot.server.destroy()
    planner.wait("progress", lambda progress: "went silent" in progress.message)
    assert planner.wait("progress", state="failed").replans == 0


@pytest.mark.parametrize("how", ["cancel", "task", "SIGTERM"])
def test_whatever_ends_a_mission_cancels_its_goal(planner, how):
    robot = begin(planner, FAR, speed=0.2)
    until(lambda: robot.active)
    if how == "SIGTERM":
        assert planner.stop(signal.SIGTERM) == 0
    else:
        planner.call("cancel") if how == "cancel" else planner.send(TOUR)
        planner.wait("progress", state="cancelled")
    until(lambda: robot.endings)
    spin_for(0.5)
    assert robot.endings == ["canceled"] and len(robot.goals) == 1


def test_pause_resume_and_confirmation(planner):
    robot = begin(planner, "events: {load: {at: [5.55, 0.55], confirm: true}}", speed=0.5)
    until(lambda: robot.active)
    assert planner.call("pause").success
    planner.wait("progress", state="paused")
    until(lambda: robot.endings == ["canceled"])
    assert not planner.call("finish_event", FinishEvent.Request(name="load")).success
    robot.speed = 3.0
    assert planner.call("resume").success
    planner.wait("progress", state="working", current_event="load")
    spin_for(0.5)
    assert not planner.call("finish_event", FinishEvent.Request(name="other")).success
    assert planner.call("finish_event", FinishEvent.Request(name="load")).success
    (done,) = planner.wait("progress", state="completed").done
    assert done.end - done.start >= 0.5


def test_a_deadline_is_given_up_before_it_passes(planner):
    robot = begin(planner, "events: {far: {at: [5.55, 0.55], deadline: 53}}", speed=0.1, mission__top_speed=0.1)
    robot.speed = 0.0
    progress = planner.wait("progress", state="missed")
    assert progress.time < 53 and progress.missed[0].text == "far: {deadline: 53}" and progress.missed[0].by > 0
    until(lambda: robot.endings[-1:] == ["canceled"] and not robot.active)


def test_a_killed_node_resumes_and_repeats_nothing(planner, tmp_path):
    state = tmp_path / "mission.json"
    parameters = DRIVING | {"mission__state_file": state}
    robot = begin(planner, TOUR, **parameters)
    before = planner.wait("progress", state="driving", current_event="b")
    until(lambda: math.dist(robot.position, (5.05, 0.55)) > 0.5)
    planner.stop(signal.SIGKILL)
    until(lambda: not robot.active)
    robot.track.clear()
    after = planner.start(**parameters).wait("progress", state="completed")
    assert names(after.done) == ["a", "b", "c"] and after.done[0] == before.done[0]
    assert not robot.visited(5.05, 0.55) and math.dist(robot.position, (0.55, 0.55)) < 0.2

    planner.stop()
    goals = len(robot.goals)
    planner.start(**parameters).wait("status", message="waiting for a task")
    assert len(robot.goals) == goals and json.loads(state.read_text())["phase"] == "completed"


def test_a_state_file_that_cannot_be_read_is_left_alone(tmp_path):
    state = tmp_path / "mission.json"
    state.write_text('{"format": 99}')
    command = ["planner_node", "--ros-args", "-p", f"mission.state_file:={state}"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert done.returncode == 2 and "has format 99" in done.stderr and state.read_text() == '{"format": 99}'


def test_a_rotated_map_is_not_driven_on(planner):
    world, _ = grid(origin=(0.0, -1.0)), Controller(planner)
    world.info.origin.orientation.z, world.info.origin.orientation.w = math.sin(0.05), math.cos(0.05)
    planner.start(mission__drive="true").send_map(world)
    planner.send(FAR)
    planner.wait("status", state="done")
    reply = planner.call("start")
    assert not reply.success and "rotated" in reply.message


def test_two_namespaced_robots_do_not_disturb_each_other(make_planner):
    first, second = make_planner(), make_planner()
    slow, quick = begin(first, FAR, speed=0.1), begin(second, TOUR)
    until(lambda: quick.active and slow.active)
    assert first.call("cancel").success
    assert names(second.wait("progress", state="completed").done) == ["a", "b", "c"]
    assert (slow.endings, quick.endings) == (["canceled"], ["succeed"] * 4)
