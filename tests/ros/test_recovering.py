"""A mission does not end, or hang, when it should not."""

import itertools
import random
import signal

import pytest
from controller import Controller, PurePursuit
from ctpo_planner import msg
from ctpo_planner.srv import FinishEvent, ForgetRegion, SkipEvent
from driving import DRIVING, FAR, assert_stands, begin, creeping, finish, names
from harness import LATCHED, grid, hard_task, points, spin_for, transform, until
from nav2_msgs.action import FollowPath
from nav2_msgs.srv import ClearEntireCostmap
from tf2_msgs.msg import TFMessage

LOADING = """
events:
  a: {at: [2.05, 0.55]}
  load: {at: [4.05, 0.55], after: a, confirm: true}
  b: {at: [4.05, 2.55], after: load}
"""
ACROSS = "start: [0.55, 0.55]\nevents: {goal: {at: [5.55, 0.55]}}"


def fail_to_load(planner, **parameters):
    robot = begin(planner, LOADING, **parameters)
    planner.wait("progress", state="working", current_event="load")
    assert planner.call("finish_event", FinishEvent.Request(name="load", failed=True, reason="jammed")).success
    failed = planner.wait("progress", state="failed")
    planner.heard["progress"].clear()
    robot.track.clear()
    return robot, failed


@pytest.mark.parametrize("how", ["resume", "start", "restart"])
def test_a_failed_mission_goes_on_with_the_failed_event(planner, tmp_path, how):
    parameters = DRIVING | {"mission__state_file": tmp_path / "state.json"}
    robot, failed = fail_to_load(planner, **parameters)
    if how == "restart":
        planner.stop()
        planner.start(**parameters).wait("progress", state="failed")
        assert_stands(robot)
    assert planner.call("start" if how == "start" else "resume").success
    planner.wait("progress", state="working", current_event="load")
    assert planner.call("finish_event", FinishEvent.Request(name="load")).success
    done = planner.wait("progress", state="completed").done
    assert names(done) == ["a", "load", "b"] and done[0] == failed.done[0] and not robot.visited(2.05, 0.55)


def test_a_failed_mission_that_is_cancelled_starts_afresh(planner):
    robot, _ = fail_to_load(planner)
    assert planner.call("cancel").success and planner.call("start").success
    until(lambda: robot.visited(2.05, 0.55))


def test_an_operator_skips_an_event_that_has_failed_and_one_that_is_ahead(planner):
    robot, _ = fail_to_load(planner)
    for name, cause in ("a", "done already"), ("lood", "did you mean 'load'"):
        reply = planner.call("skip_event", SkipEvent.Request(name=name))
        assert not reply.success and cause in reply.message
    assert planner.call("skip_event", SkipEvent.Request(name="load")).success
    assert_stands(robot)
    robot.speed = 0.02
    assert planner.call("resume").success
    until(lambda: robot.active)
    assert planner.call("skip_event", SkipEvent.Request(name="b")).success
    end = planner.wait("progress", state="completed")
    assert (names(end.done), list(end.skipped)) == (["a"], ["load", "b"])


def test_an_operator_takes_back_an_entry_into_a_region(planner):
    mop = "  mop: {at: [0.55, 3.05], when: wet, after: load}\n"
    begin(planner, "regions: {wet: {rect: [1, 0, 1.5, 4]}}" + LOADING + mop)
    planner.wait("progress", state="working", regions=["wet"])
    reply = planner.call("forget_region", ForgetRegion.Request(name="wat"))
    assert not reply.success and "did you mean 'wet'" in reply.message
    assert planner.call("forget_region", ForgetRegion.Request(name="wet")).success
    assert planner.call("finish_event", FinishEvent.Request(name="load")).success
    assert names(planner.wait("progress", state="completed", regions=[]).done) == ["a", "load", "b"]


def test_a_missed_mission_is_resumed_to_its_end(planner):
    robot = begin(planner, "events: {far: {at: [5.55, 0.55], deadline: 2}}")
    robot.speed = 0.0
    planner.wait("progress", lambda progress: not progress.done, state="missed")
    robot.speed = 3.0
    assert planner.call("resume").success
    planner.wait("progress", lambda progress: names(progress.done) == ["far"])


def test_the_cause_of_an_abort_is_named_and_can_be_mended_on_the_way(planner):
    robot = creeping(planner)
    robot.end("abort", FollowPath.Result.UNKNOWN)
    planner.wait("progress", lambda progress: "progress_checker_id (error 100)" in progress.message)
    until(lambda: robot.active)
    planner.set("controller.progress_checker_id", "slow")
    robot.end("abort", FollowPath.Result.FAILED_TO_MAKE_PROGRESS)
    planner.wait("progress", lambda progress: "failed to make progress (error 105)" in progress.message)
    until(lambda: robot.requests[-1].progress_checker_id == "slow")


def test_the_costmap_is_cleared_after_an_abort_that_an_obstacle_may_have_caused(planner):
    calls = []

    def clear(_, response):
        calls.append(len(robot.goals))
        return response

    planner.node.create_service(ClearEntireCostmap, "local_costmap/clear_entirely_local_costmap", clear)
    robot = creeping(planner)
    for error_code in FollowPath.Result.TF_ERROR, FollowPath.Result.PATIENCE_EXCEEDED:
        robot.end("abort", error_code)
        until(lambda: robot.active)
    assert calls == [2]


def test_a_controller_that_is_inactive_for_a_while_is_waited_for(planner):
    robot = Controller(planner)
    robot.rejections = 7
    planner.start(**DRIVING, mission__autostart="true", mission__patience=600.0).send_map(grid())
    planner.send(FAR)
    assert planner.wait("progress", state="completed").replans == 0


def flicker(planner, *worlds):
    maps = itertools.cycle(worlds)
    planner.node.create_timer(0.2, lambda: planner.send_map(next(maps)))


def test_a_solve_is_finished_and_its_plan_kept_valid_on_a_map_that_never_rests(planner):
    # The wall grows by a cell at its end, round which the route goes, and shrinks again.
    planner.start(time_limit=2.0)
    flicker(planner, grid([(30, 0, 31, 20)]), grid([(30, 0, 31, 21)]))
    planner.send(hard_task())
    planner.wait("plan", lambda plan: len(plan.events) == 150)
    planner.heard["plan"].clear()
    spin_for(5)
    assert all(len(plan.events) == 150 for plan in planner.heard["plan"])


def test_a_place_that_keeps_being_blocked_does_not_begin_the_solve_again_for_ever(planner):
    planner.start(time_limit=2.0)
    flicker(planner, *[grid()] * 6, grid([(20, 10, 40, 30)]))
    planner.send(hard_task())
    planner.wait("plan", lambda plan: len(plan.events) == 150)


def test_a_plan_is_not_withdrawn_for_a_cell_that_flickers_beside_it_or_on_it(planner):
    planner.start().send_map(grid())
    planner.send(ACROSS)
    planner.wait("plan", makespan=5)
    for world in [grid([(30, 30, 31, 31)]), grid()] * 3:
        planner.send_map(world)
        spin_for(0.2)
    assert len(planner.heard["plan"]) == 1
    planner.send_map(grid([(30, 5, 31, 6)]))
    assert (3.05, 0.55) not in points(
        planner.wait("plan", lambda plan: plan.makespan > 5, status="optimal").legs[0].path
    )
    planner.heard["plan"].pop(0)
    planner.send_map(grid())
    planner.wait("plan", makespan=5, status="optimal")
    assert all(plan.legs for plan in planner.heard["plan"])


def test_a_mission_is_driven_in_one_go_while_the_walls_flicker_and_the_map_grows(planner):
    wall = (30, 0, 31, 15)
    robot = begin(planner, FAR, grid([wall]), speed=1.5)
    grown = grid([(33, 2, 34, 18)], width=70, height=50, origin=(-0.33, -0.21))
    flicker(planner, grid([(30, 0, 31, 16)]), grid([wall]), grown)
    planner.wait("progress", state="completed")
    assert robot.endings == ["succeed"]


def test_no_static_transform_is_lost(planner):
    frames = ["map", *(f"link{index}" for index in range(90)), "base_link"]
    for parent, child in itertools.pairwise(frames):
        publisher = planner.node.create_publisher(TFMessage, "tf_static", LATCHED)
        publisher.publish(TFMessage(transforms=[transform(parent, child, 0.01, 0.01)]))
    planner.start().send_map(grid())
    planner.send(FAR)
    assert points(planner.wait("path", points))[0] == (0.95, 0.95)


@pytest.mark.parametrize("parent", ["base_link", ""])
def test_a_transform_that_names_no_other_frame_as_its_parent_is_ignored(planner, parent):
    planner.start().send_map(grid())
    transforms = [transform("map", "base_link", 1.55, 0.55), transform(parent, "base_link")]
    planner.publish("tf", TFMessage(transforms=transforms))
    planner.send(FAR)
    assert points(planner.wait("path", points))[0] == (1.55, 0.55)


def test_the_status_of_a_bad_map_ends_with_a_good_one_during_a_mission(planner):
    creeping(planner)
    planner.send_map(grid(resolution=0.0))
    planner.wait("status", state="failed")
    planner.send_map(grid())
    until(lambda: planner.heard["status"][-1].state == "done", "the status to be as it was")


@pytest.mark.parametrize("while_the_node_is_down", [False, True])
def test_a_clock_that_is_set_back_pauses_the_mission(planner, tmp_path, while_the_node_is_down):
    robot = PurePursuit(planner, grid(), (0.55, 0.55, 0))
    robot.SPEED, robot.time = 0.01, 5000.0
    parameters = DRIVING | {"use_sim_time": "true", "controller__timeout": 600.0, "mission__state_file": tmp_path / "s"}
    planner.start(**parameters, mission__autostart="true").send_map(grid())
    planner.send(FAR)
    until(lambda: robot.active and robot.position[0] > 0.6)
    if while_the_node_is_down:
        planner.stop()
    robot.time = 1.0
    if while_the_node_is_down:
        planner.start(**parameters)
    paused = planner.wait("progress", lambda progress: "clock was set back" in progress.message, state="paused")
    assert_stands(robot)
    robot.SPEED = 0.5
    assert finish(planner, robot).done[0].end > paused.time


def test_a_volatile_map_gets_a_hint_and_a_parameter(planner):
    planner.start().send(ACROSS)
    publisher = planner.node.create_publisher(type(grid()), "map", 1)
    planner.node.create_timer(0.2, lambda: publisher.publish(grid()))
    planner.wait("status", lambda status: "map_subscribe_transient_local" in status.message, state="waiting")
    planner.stop()
    planner.start(map_subscribe_transient_local="false").wait("status", message="waiting for a task")


@pytest.mark.parametrize(("frame", "state"), [("map", "failed"), ("world", "done")])
def test_a_task_that_comes_before_the_map_is_judged_by_the_maps_frame(planner, frame, state):
    events = [msg.Event(name="a", at=[msg.Location(x=1.0, y=1.0)])]
    planner.start().send(msg.Task(header=transform(frame, "").header, start=[msg.Location()], events=events))
    planner.wait("status", message="waiting for a map")
    world = grid()
    world.header.frame_id = "world"
    planner.send_map(world)
    assert ("frame 'map'" in planner.wait("status", state=state).message) == (state == "failed")


def test_a_mask_that_comes_before_the_map_is_judged_by_the_maps_frame(planner):
    mask = grid([(30, 0, 31, 10)])
    mask.header.frame_id = "odom"
    planner.start().publish("keepout_filter_mask", mask, latched=True)
    until(planner.publishers["keepout_filter_mask"].get_subscription_count)
    spin_for(0.5)
    planner.send_map(grid())
    planner.wait("status", lambda status: "a mask is in frame 'odom'" in status.message, state="failed")
    planner.send(ACROSS)
    planner.wait("plan", makespan=5)


def test_a_new_task_resets_the_progress(planner):
    begin(planner, FAR)
    planner.wait("progress", state="completed")
    planner.send(f"name: next\n{FAR}")
    assert not planner.wait("progress", state="idle", task_name="next").done


def has_no_reason_to_drive(progress):
    return progress.state in ("paused", "completed") or "the robot's pose" in progress.message


@pytest.mark.parametrize("seed", range(2))
def test_seeded_faults_over_dds(planner, tmp_path, seed):
    """tests/missions/ does this with far more seeds. Here the node's own wiring is under test too."""
    task = "events:\n" + "".join(
        f"  e{n}: {{at: [{1 + 4 * (n % 2)}.05, {0.55 + n / 2}], after: {[f'e{n - 1}'] * (n > 0)}}}\n" for n in range(6)
    )
    parameters = DRIVING | {
        "mission__state_file": tmp_path / "state.json",
        "transform_timeout": 0.5,
        "robot__speed": 1.0,
    }
    robot, is_paused, done = begin(planner, task, speed=1.0, **parameters), False, []
    until(lambda: robot.active)
    faults = ["pause", "resume", "resume", "tf", "wall", "clear", "abort", "crash", "restart"] * 2
    random.Random(seed).shuffle(faults)
    for fault in faults:
        if fault in ("pause", "resume"):
            is_paused = planner.call(fault).success and fault == "pause"
        elif fault == "tf":
            robot.sends_tf = False
            # Until the timeout is over the pose is live, and a retry may still be sent.
            until(lambda: has_no_reason_to_drive(planner.heard["progress"][-1]), "the pose to be missed")
            # Such a retry may be overtaken by the report, and must then be cancelled.
            planner.catch_up()
            until(lambda: len(robot.goals) == len(robot.requests), "the last goal to begin")
            assert_stands(robot, 1.2)
            robot.sends_tf = True
        elif fault in ("wall", "clear"):
            planner.send_map(grid([(30, 0, 31, 30)] if fault == "wall" else []))
        elif fault == "abort":
            robot.end("abort", FollowPath.Result.NO_VALID_CONTROL)
        else:
            planner.stop(signal.SIGKILL if fault == "crash" else signal.SIGINT)
            planner.start(**parameters).wait("progress", lambda progress: progress.learnt_speed)
        spin_for(0.4)
        assert not (is_paused and robot.active), fault
        now = list(planner.heard["progress"][-1].done)
        assert now[: len(done)] == done, fault
        done = now
    planner.send_map(grid())
    planner.call("resume")
    robot.speed = 3.0
    assert names(planner.wait("progress", state="completed").done) == [f"e{n}" for n in range(6)]
