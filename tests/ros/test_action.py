"""The action ~/run_mission, against rclpy's client."""

import signal

import pytest
from action_msgs.msg import GoalInfo, GoalStatus, GoalStatusArray
from action_msgs.srv import CancelGoal
from controller import Controller
from ctpo_planner import msg
from ctpo_planner.action import RunMission
from driving import DRIVING, FAR, TOUR, assert_stands, finish, names
from harness import LATCHED, Goals, grid, spin_for, until
from unique_identifier_msgs.msg import UUID

Result = RunMission.Result


def ready(planner, speed=3.0, **parameters):
    robot = Controller(planner, speed=speed)
    planner.start(**DRIVING | {"robot__speed": speed} | parameters).send_map(grid())
    return robot, Goals(planner)


def under_way(planner, **parameters):
    robot, goals = ready(planner, speed=0.02, **parameters)
    handle = goals.send(FAR)
    until(lambda: robot.active and len(robot.track) > 3)
    return robot, goals, handle


def ending(goals, handle):
    reply = goals.result(handle)
    return reply.status, reply.result.error_code


def test_a_goal_is_planned_driven_and_reported(planner):
    _, goals = ready(planner)
    reply = goals.result(goals.send(TOUR))
    assert (reply.status, reply.result.error_code, reply.result.error_msg) == (GoalStatus.STATUS_SUCCEEDED, 0, "")
    assert names(reply.result.progress.done) == ["a", "b", "c"]
    assert {"driving", "working"} <= {feedback.progress.state for feedback in goals.feedback}

    task = msg.Task(events=[msg.Event(name="near", at=[msg.Location(x=1.05, y=0.55)])])
    assert names(goals.result(goals.send(task)).result.progress.done) == ["near"]


def test_cancelling_stops_the_robot_before_the_result_and_the_status_says_so(planner):
    robot, goals, handle = under_way(planner)
    statuses = []
    planner.node.create_subscription(
        GoalStatusArray, "ctpo_planner/run_mission/_action/status", statuses.append, LATCHED
    )
    assert len(goals.cancel(handle).goals_canceling) == 1
    assert ending(goals, handle) == (GoalStatus.STATUS_CANCELED, Result.CANCELLED) and not robot.active
    until(lambda: statuses and statuses[-1].status_list[0].status == GoalStatus.STATUS_CANCELED)
    assert_stands(robot)
    assert goals.cancel(handle).return_code == CancelGoal.Response.ERROR_GOAL_TERMINATED


def test_a_goal_that_its_cancel_has_overtaken_is_rejected(planner):
    _, goals = ready(planner)
    goal_id = UUID(uuid=[7] * 16)
    request = CancelGoal.Request(goal_info=GoalInfo(goal_id=goal_id))
    until(planner.call_async(CancelGoal, "run_mission/_action/cancel_goal", request).done)
    assert not until(goals.client.send_goal_async(RunMission.Goal(task_yaml=FAR), goal_uuid=goal_id).result).accepted


def test_a_cancel_that_the_controller_refuses_is_not_called_cancelled(planner):
    robot, goals, handle = under_way(planner)
    robot.refuses_cancels = True
    goals.cancel(handle)
    assert ending(goals, handle) == (GoalStatus.STATUS_ABORTED, Result.MAY_BE_MOVING)


def test_a_goal_ends_with_whatever_ends_its_mission_and_an_unreadable_one_ends_nothing(planner):
    robot, goals, first = under_way(planner)
    unreadable = goals.result(goals.send("evnts: {}")).result
    assert unreadable.error_code == Result.BAD_TASK and "did you mean 'events'" in unreadable.error_msg
    assert robot.active and robot.endings == []

    second = goals.send(FAR)
    assert ending(goals, first) == (GoalStatus.STATUS_ABORTED, Result.REPLACED)
    until(lambda: len(robot.goals) == 2)
    assert planner.call("cancel").success
    assert ending(goals, second) == (GoalStatus.STATUS_ABORTED, Result.CANCELLED)

    third = goals.send(FAR).get_result_async()
    until(lambda: len(robot.goals) == 3)
    assert planner.stop(signal.SIGTERM) == 0
    assert until(third.result).result.error_code == Result.SHUT_DOWN and not robot.active


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGKILL])
def test_a_mission_whose_goal_has_ended_with_the_node_does_not_go_on_by_itself(planner, tmp_path, how):
    parameters = {"mission__state_file": tmp_path / "state.json"}
    robot, _, _ = under_way(planner, **parameters)
    assert planner.stop(how) == (0 if how == signal.SIGTERM else -how)
    planner.start(**DRIVING | parameters).wait("progress", state="paused")
    assert_stands(robot)
    finish(planner, robot)


def test_cancelling_stops_a_robot_that_a_crashed_node_has_left_driving(planner):
    robot, _, _ = under_way(planner)
    planner.stop(signal.SIGKILL)
    robot.sends_tf = False
    planner.start(**DRIVING)
    goals = Goals(planner)
    handle = goals.send(FAR)
    assert robot.active
    goals.cancel(handle)
    until(lambda: robot.endings == ["canceled"])


def test_a_goal_without_a_plan_says_why_and_never_sets_the_robot_off_later(planner):
    robot, goals = ready(planner, mission__autostart="true")
    planner.send_map(grid([(30, 0, 31, 40)]))
    spin_for(0.5)
    result = goals.result(goals.send("start: [0.55, 0.55]\nevents: {far: {at: [5.55, 0.55], deadline: 0.1}}")).result
    assert result.error_code == Result.NO_PLAN and "infeasible" in result.error_msg
    result = goals.result(goals.send("events: {far: {at: [50, 50]}}")).result
    assert result.error_code == Result.NO_PLAN and "outside the map" in result.error_msg
    planner.send_map(grid(width=600, height=600))
    planner.wait("plan", status="optimal")
    spin_for(0.5)
    assert not robot.requests


def test_a_goal_that_waits_says_for_what_and_can_be_cancelled(planner):
    planner.start()
    goals = Goals(planner)
    handle = goals.send(FAR)
    until(lambda: any("waiting for a map" in feedback.status.message for feedback in goals.feedback))
    goals.cancel(handle)
    assert ending(goals, handle) == (GoalStatus.STATUS_CANCELED, Result.CANCELLED)


def test_a_missed_mission_aborts_its_goal(planner):
    robot, goals = ready(planner)
    robot.speed = 0.01
    handle = goals.send("events: {far: {at: [5.55, 0.55], deadline: 2}}")
    assert ending(goals, handle) == (GoalStatus.STATUS_ABORTED, Result.MISSED)


def test_goals_that_have_ended_are_forgotten(planner):
    _, goals = ready(planner)
    for _ in range(40):
        assert ending(goals, goals.send("events: {}")) == (GoalStatus.STATUS_SUCCEEDED, Result.NONE)
    statuses = []
    planner.node.create_subscription(
        GoalStatusArray, "ctpo_planner/run_mission/_action/status", statuses.append, LATCHED
    )
    assert len(until(lambda: statuses)[-1].status_list) < 20
