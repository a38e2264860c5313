"""The node driving a stand-in that has the habits of a real controller."""

import math

import pytest
from body import RADIUS, wrapped
from controller import PurePursuit
from harness import grid, points, until

# Two walls that make the way a hairpin, in cells of 5 cm.
HAIRPIN = [(0, 26, 90, 29), (30, 55, 120, 58)]
THROUGH = "events: {far: {at: [5.0, 3.5]}}"


def fine_grid(walls=()):
    return grid(walls, width=120, height=84, resolution=0.05)


def drive(planner, task, world, pose=(0.6, 0.6, 0), shown=None, **parameters):
    robot = PurePursuit(planner, world, pose)
    # The stand-in's clock runs fast, so on a busy machine the node may seem to be silent for long.
    patient = {"transform_timeout": 600.0, "controller__timeout": 600.0, "mission__patience": 600.0}
    planner.start(config="nav2.yaml", use_sim_time="true", **patient | parameters)
    planner.send_map(shown or world)
    planner.send(task)
    planner.wait("status", state="done")
    assert planner.call("start").success
    return robot


@pytest.mark.parametrize("on_a_costmap", [False, True])
def test_a_hairpin_is_driven_without_an_abort_and_the_eased_path_is_shown(planner, on_a_costmap):
    world = fine_grid(HAIRPIN)
    robot = drive(planner, THROUGH, world, map_is_costmap=on_a_costmap)
    planner.wait("progress", state="completed")
    assert set(robot.endings) == {"succeed"} and robot.least_clearance > RADIUS + 0.2
    shown = [path for path in planner.heard["eased_path"] if path.poses]
    assert shown == [path for path, _ in robot.goals]
    planner.wait("eased_path", lambda path: not path.poses)
    planned = points(planner.wait("plan", status="optimal").legs[0].path)
    assert min(map(robot.surroundings.clearance, planned)) > 0.35


def test_without_clearance_the_stand_in_aborts_in_that_hairpin(planner):
    robot = drive(planner, THROUGH, fine_grid(HAIRPIN), mission__clearance=0.0, robot__radius=0.25)
    until(lambda: robot.endings)
    assert robot.endings[0] == "abort"


def test_an_unmapped_obstacle_is_gone_round(planner):
    robot = drive(planner, "events: {far: {at: [5.5, 2.0]}}", fine_grid(), pose=(0.6, 2.0, 0))
    robot.surroundings.discs = [(3.0, 2.02, 0.3)]
    planner.wait("progress", state="completed")
    assert "abort" in robot.endings and robot.least_clearance > RADIUS


def test_the_robot_turns_at_a_place_and_does_not_hook_back_to_it(planner):
    task = "events: {a: {at: [4, 0.6, 0]}, b: {at: [4, 0.6, 3], after: a, confirm: true}}"
    robot = drive(planner, task, fine_grid())
    planner.wait("progress", state="working", current_event="b")
    assert abs(wrapped(robot.body.yaw - 3)) < 0.4 and math.dist(robot.position, (4, 0.6)) > 0.1

    planner.send("events: {back: {at: [1, 0.6]}}")
    planner.wait("status", state="done")
    planner.call("start")
    planner.wait("progress", state="completed")
    xs = [x for x, _ in points(robot.goals[-1][0])]
    assert xs == sorted(xs, reverse=True)


def test_the_pace_is_learnt_and_reported(planner):
    events = ", ".join(
        f"e{n}: {{at: [{x}, 0.6], after: {[f'e{n - 1}'] * (n > 0)}}}" for n, x in enumerate([5, 1, 3, 0.6, 5.5])
    )
    drive(planner, f"events: {{{events}}}", fine_grid(), robot__speed=2.0, robot__leg_overhead=0.0)
    end = planner.wait("progress", state="completed")
    assert end.timed_legs == 5 and end.learnt_speed < 1.2
