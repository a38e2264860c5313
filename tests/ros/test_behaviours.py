"""Recoveries through a stand-in for Nav2's behaviour server."""

import math

import pytest
import rclpy
from driving import assert_stands, creeping, finish
from harness import spin_for, until
from nav2_msgs.action import BackUp, FollowPath, Spin
from rclpy.action import ActionServer, CancelResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future
from std_srvs.srv import Trigger


class Behaviour:
    """It keeps each goal running until the test ends it."""

    def __init__(self, planner, kind, name):
        self.kind, self.handle, self.ended = kind, None, None
        options = {"cancel_callback": lambda _: CancelResponse.ACCEPT, "callback_group": ReentrantCallbackGroup()}
        self.server = ActionServer(planner.node, kind, name, self.run, **options)

    async def run(self, handle):
        self.handle, self.ended = handle, Future(executor=rclpy.get_global_executor())
        getattr(handle, await self.ended)()
        return self.kind.Result()

    def end(self, how):
        self.handle = None
        self.ended.set_result(how)


def fail_until(robot, condition):
    def fail():
        robot.end("abort", FollowPath.Result.NO_VALID_CONTROL)
        return condition()

    return until(fail, "a recovery")


def test_a_robot_that_keeps_failing_backs_up_and_spins_and_a_pause_stops_that(planner):
    back_up, spin = Behaviour(planner, BackUp, "backup"), Behaviour(planner, Spin, "spin")
    robot = creeping(planner, mission__retries=100)
    goal = fail_until(robot, lambda: back_up.handle).request
    assert (goal.target.x, goal.speed) == pytest.approx((0.3, 0.15)) and goal.time_allowance.sec > 0
    assert_stands(robot)
    back_up.end("abort")
    assert fail_until(robot, lambda: spin.handle).request.target_yaw == pytest.approx(math.pi / 2)

    reply = planner.call_async(Trigger, "pause", Trigger.Request())
    until(lambda: spin.handle.is_cancel_requested, "the cancel")
    spin_for(0.3)
    assert not (reply.done() and reply.result().success), "the robot may still be turning"
    spin.end("canceled")
    until(reply.done, "the answer to the pause")
    assert_stands(robot)
    finish(planner, robot)


def test_a_goal_along_which_the_robot_gets_no_further_is_given_up(planner):
    robot = creeping(planner, mission__progress_timeout=1.0)
    robot.speed = 0.0
    planner.wait("progress", lambda progress: "no progress along its path" in progress.message)
    until(lambda: "canceled" in robot.endings)


def test_a_footprint_that_is_no_polygon_in_metres_is_rejected(planner):
    planner.start()
    for footprint in "[[0.4, 0.2], [0.4, -0.2]]", "[[45, 25], [45, -25], [-45, 0]]", "0.9 x 0.5":
        assert "three or more corners" in planner.why_not_set("robot.footprint", footprint)
    planner.set("robot.footprint", "[ [0.4, 0.2], [0.4, -0.2], [-0.4, 0] ]")
