"""The robot does not move when it should not."""

import ast
import json
import signal
import subprocess

import pytest
from action_msgs.srv import CancelGoal
from controller import STEADY, Controller, PurePursuit, stamp
from ctpo_planner.srv import FinishEvent
from driving import DRIVING, FAR, TOUR, assert_stands, begin, creeping, finish, prepare
from geometry_msgs.msg import Point, Pose, PoseStamped, PoseWithCovarianceStamped
from harness import ROOT, Planner, grid, spin_for, until
from nav2_msgs.action import FollowPath
from nav_msgs.msg import Path
from rclpy.action import ActionClient
from rclpy.parameter import Parameter
from rclpy.time import Time


def says(text):
    return lambda message: text in message.message


def send_rival_goal(planner, robot):
    client = ActionClient(planner.node, FollowPath, "follow_path")
    until(client.server_is_ready)
    far = PoseStamped(pose=Pose(position=Point(x=500.0, y=0.55)))
    client.send_goal_async(FollowPath.Goal(path=Path(poses=[far])))
    until(lambda: robot.active, "the rival goal to begin")


def test_the_demo_shares_no_name_with_a_robot():
    beside = Planner(namespace="/")
    robot = Controller(beside)
    demo = subprocess.Popen([ROOT / "tools/demo", "rover"], stdout=subprocess.PIPE, text=True)
    published = set()

    def has_ended():
        published.update(topic for topic in ["/map", "/clock", "/initialpose"] if beside.node.count_publishers(topic))
        published.update(["/tf"] if beside.node.count_publishers("/tf") > 1 else [])
        return demo.poll() is not None

    until(has_ended, "the demo to end", patience=300)
    beside.close()
    assert demo.returncode == 0 and "completed" in demo.stdout.read() and not robot.requests and not published

    # The wheels have no `launch`, so its file is only read.
    calls = [
        call for call in ast.walk(ast.parse((ROOT / "launch/demo.launch.py").read_text())) if isinstance(call, ast.Call)
    ]
    nodes = [ast.unparse(call) for call in calls if ast.unparse(call.func) == "Node"]
    assert len(nodes) == 3 and all("**SEALED_OFF" in node for node in nodes)
    assert "Value: /" not in (ROOT / "config/planner.rviz").read_text()


def test_the_robot_halts_while_tf_does_not_come_and_a_mission_does_not_start_on_old_tf(planner):
    robot = prepare(planner, FAR, speed=0.02, transform_timeout=1.0)
    robot.sends_tf = False
    spin_for(1.5)
    assert planner.call("start").success
    planner.wait("status", says("odom to base_footprint has stopped coming"), state="waiting")
    assert not robot.requests

    robot.sends_tf = True
    until(lambda: robot.active)
    robot.sends_tf = False
    planner.wait("progress", says("has stopped coming"), state="waiting")
    assert_stands(robot)
    robot.sends_tf, robot.speed = True, 3.0
    planner.wait("progress", state="completed")


def test_tf_that_keeps_coming_with_an_old_stamp_is_not_driven_on(planner):
    robot = creeping(planner)
    robot.stamp = stamp(planner.node.get_clock().now().nanoseconds / 1e9 - 60)
    planner.wait("progress", says("old stamps"), state="waiting")
    assert_stands(robot)


@pytest.mark.parametrize(("base_frame", "cause"), [("typo", "there is no tf from map to typo"), ("odom", "is static")])
def test_a_frozen_pose_is_planned_from_but_never_driven_on(planner, base_frame, cause):
    robot = Controller(planner)
    planner.start(**DRIVING, base_frame=base_frame, mission__autostart="true").send_map(grid())
    planner.publish("initialpose", PoseWithCovarianceStamped())
    planner.send(FAR)
    planner.wait("plan", status="optimal")
    planner.wait("status", says(cause), state="waiting")
    spin_for(0.5)
    assert not robot.requests


@pytest.mark.parametrize("how", [signal.SIGHUP, signal.SIGQUIT])
def test_a_closed_terminal_cancels_the_goal(planner, how):
    robot = creeping(planner)
    assert planner.stop(how) == 0 and robot.endings == ["canceled"]


def test_a_cancel_by_someone_else_pauses_the_mission(planner):
    robot = creeping(planner)
    client = planner.node.create_client(CancelGoal, "follow_path/_action/cancel_goal")
    until(client.service_is_ready)
    client.call_async(CancelGoal.Request())
    planner.wait("progress", says("someone else cancelled"), state="paused")
    assert_stands(robot)
    finish(planner, robot)


def test_a_goal_of_someone_else_pauses_the_mission_and_is_left_alone(planner):
    robot = creeping(planner)
    client = ActionClient(planner.node, FollowPath, "follow_path")
    until(client.server_is_ready)
    client.send_goal_async(FollowPath.Goal(path=robot.goals[0][0]))
    planner.wait("progress", says("another goal"), state="paused")
    assert planner.call("cancel").success
    spin_for(1.5)
    assert robot.endings == ["abort"] and len(robot.goals) == 2


def test_a_goal_of_someone_else_pauses_a_mission_that_has_no_goal_of_its_own_just_then(planner):
    robot = begin(planner, "events: {load: {at: [1.05, 0.55], confirm: true}, far: {at: [5.55, 0.55], after: load}}")
    planner.wait("progress", state="working")
    robot.speed = 0.0
    send_rival_goal(planner, robot)
    planner.wait("progress", says("another goal"), state="paused")
    assert planner.call("finish_event", FinishEvent.Request(name="load")).success
    planner.wait("progress", lambda progress: progress.done, state="paused")
    assert robot.active and robot.endings == ["succeed"]


def test_under_simulated_time_a_cancel_with_nothing_to_cancel_leaves_a_later_goal_alone(planner):
    planner.node.set_parameters([Parameter("use_sim_time", value=True)])
    robot = PurePursuit(planner, grid(), (0.55, 0.55, 0))
    robot.SPEED = 0.0
    # As in Nav2, the goals are stamped with the simulated time.
    goal_clock = planner.node.get_clock()
    planner.node.create_timer(0.01, lambda: goal_clock.set_ros_time_override(Time(seconds=robot.time)), clock=STEADY)
    planner.start(**DRIVING, use_sim_time="true").send_map(grid())
    planner.send(FAR)
    planner.wait("status", state="done")
    assert not planner.call("cancel").success
    # The pause of a mission that waits for its pose shows that the node has seen the goal.
    planner.set("base_frame", "unknown")
    assert planner.call("start").success
    send_rival_goal(planner, robot)
    until(lambda: robot.endings or planner.heard["progress"][-1].state == "paused", "the node to see the goal")
    assert planner.call("cancel").success and robot.active and robot.endings == []


def test_the_state_file_cannot_be_changed_while_it_holds_a_mission(planner, tmp_path):
    creeping(planner, mission__state_file=tmp_path / "first.json")
    assert "cancel that first" in str(planner.why_not_set("mission.state_file", str(tmp_path / "second.json")))
    assert planner.call("cancel").success
    assert json.loads((tmp_path / "first.json").read_text())["phase"] == "cancelled"
    planner.set("mission.state_file", str(tmp_path / "second.json"))


def test_a_restart_does_not_begin_the_task_file_again_after_another_task(planner, tmp_path):
    (tmp_path / "task.yaml").write_text("name: file\nevents: {near: {at: [1.05, 0.55]}}")
    files = {"task_file": tmp_path / "task.yaml", "mission__state_file": tmp_path / "state.json"}
    parameters = DRIVING | files | {"mission__autostart": "true"}
    robot = Controller(planner)
    planner.start(**parameters).send_map(grid())
    planner.wait("progress", state="completed", task_name="file")
    planner.send("name: sent\nevents: {back: {at: [0.55, 0.55]}}")
    planner.wait("progress", state="completed", task_name="sent")
    planner.stop()
    robot.speed = 0.0
    planner.start(**parameters).wait("plan", task_name="file", status="optimal")
    assert planner.call("pause").message == "no mission is under way"


@pytest.mark.parametrize("pending", ["start", "autostart", "restore"])
def test_a_pause_holds_a_mission_that_is_about_to_set_off(planner, tmp_path, pending):
    parameters = DRIVING | {
        "mission__state_file": tmp_path / "state.json",
        "mission__autostart": pending == "autostart",
    }
    if pending == "restore":
        robot = creeping(planner, **parameters)
        planner.stop()
    else:
        robot = Controller(planner)
    robot.sends_tf = False
    spin_for(0.2)
    planner.start(**parameters).send_map(grid())
    if pending != "restore":
        planner.send(FAR)
    planner.wait("status", says("pose"), state="waiting")
    assert pending != "start" or planner.call("start").success
    assert planner.call("pause").success
    planner.wait("progress", state="paused")
    robot.sends_tf = True
    assert_stands(robot)
    assert planner.heard["progress"][-1].state == "paused"
    finish(planner, robot)


def crash(planner, robot):
    """The stand-in's goal runs on, as Nav2's does."""
    planner.stop(signal.SIGKILL)
    assert robot.active


@pytest.mark.parametrize("service", ["cancel", "pause"])
def test_the_goal_of_a_node_that_crashed_can_be_cancelled(planner, service):
    robot = creeping(planner)
    crash(planner, robot)
    planner.start(**DRIVING)
    spin_for(1)
    assert robot.active
    planner.call(service)
    until(lambda: robot.endings == ["canceled"])


def test_a_restored_mission_cancels_the_old_goal_before_it_can_go_on(planner, tmp_path):
    parameters = DRIVING | {"mission__state_file": tmp_path / "state.json"}
    robot = creeping(planner, **parameters)
    crash(planner, robot)
    robot.sends_tf = False
    planner.start(**parameters)
    until(lambda: robot.endings == ["canceled"])


@pytest.mark.parametrize("fault", ["refuses_cancels", "frozen"])
def test_a_cancel_that_is_refused_or_not_carried_out_is_reported_until_it_works(planner, fault):
    robot = creeping(planner, controller__timeout=600.0)
    setattr(robot, fault, True)
    reply = planner.call("pause")
    assert not reply.success and "may still be moving" in reply.message
    planner.wait("progress", says("may still be moving"), state="paused", may_be_moving=True)
    setattr(robot, fault, False)
    until(lambda: robot.endings == ["canceled"] and not planner.heard["progress"][-1].may_be_moving)


def test_only_what_was_planned_on_the_nodes_map_is_driven(planner, make_planner):
    robot = prepare(planner, f"grid: {{rows: ['......']}}\n{FAR}", grid([(30, 0, 31, 40)]))
    reply = planner.call("start")
    assert not reply.success and "its own grid" in reply.message

    # A task file's own map is not the node's either.
    other = make_planner()
    other_robot = Controller(other, position=(3.0, 3.0))
    other.start(**DRIVING, task_file=ROOT / "examples/rover.yaml", mission__autostart="true")
    other.wait("plan", status="optimal")
    other.wait("status", says("waiting for a map"))
    spin_for(0.5)
    assert not robot.requests and not other_robot.requests


def test_turning_driving_off_takes_effect_even_beside_a_bad_parameter(planner):
    robot = creeping(planner)
    assert planner.why_not_set("solver", "nonsense")
    planner.set("mission.drive", False)
    planner.wait("progress", says("mission.drive"), state="paused")
    assert planner.call("resume").success
    assert_stands(robot)

    planner.set("solver", "auto")
    planner.set("mission.drive", True)
    planner.wait("progress", says("set to true"), state="paused")
    assert_stands(robot)
    finish(planner, robot)


def test_a_mission_that_only_watched_is_not_driven_after_a_restart(planner, tmp_path):
    parameters = DRIVING | {"mission__state_file": tmp_path / "state.json"}
    robot = begin(planner, FAR, **parameters | {"mission__drive": "false"})
    planner.wait("progress", state="driving")
    planner.stop()
    planner.start(**parameters).wait("progress", says("only watched"), state="paused")
    assert not robot.requests
    finish(planner, robot)


def test_a_goal_whose_acceptance_is_lost_is_cancelled_all_the_same(planner):
    robot = prepare(planner, FAR, speed=0.02, controller__timeout=600.0)

    class Lossy:
        def __init__(self, server):
            self.server = server

        def __getattr__(self, name):
            return (lambda *_: None) if name == "send_goal_response" else getattr(self.server, name)

        def __enter__(self):
            return self.server.__enter__()

        def __exit__(self, *details):
            return self.server.__exit__(*details)

    robot.server._handle = Lossy(robot.server._handle)
    planner.call("start")
    until(lambda: robot.active)
    planner.call("pause")
    until(lambda: robot.endings == ["canceled"])
    robot.server._handle = robot.server._handle.server


def test_a_start_after_driving_was_turned_off_only_watches(planner):
    robot = prepare(planner, FAR)
    planner.set("mission.drive", False)
    assert planner.call("start").success
    planner.wait("progress", state="driving")
    spin_for(0.5)
    assert not robot.requests


@pytest.mark.parametrize("change", ["frame", "rotated"])
def test_a_map_that_moves_under_the_mission_pauses_it(planner, change):
    robot, world = creeping(planner), grid()
    if change == "frame":
        world.header.frame_id = "odom"
    else:
        world.info.origin.orientation.z = 0.01
    planner.send_map(world)
    planner.wait("progress", says(change), state="paused")
    assert_stands(robot)


def test_a_start_does_not_outlive_an_answer_without_a_plan(planner):
    robot = Controller(planner)
    planner.start(**DRIVING).send(TOUR)
    planner.wait("status", message="waiting for a map")
    assert planner.call("start").success
    planner.send_map(grid([(30, 0, 31, 40)]))
    planner.wait("progress", says("has no plan"), state="failed")
    planner.send_map(grid())
    planner.wait("plan", status="optimal")
    spin_for(1)
    assert not robot.requests


def test_turning_autostart_off_calls_off_a_start_that_is_waiting(planner):
    robot = Controller(planner)
    planner.start(**DRIVING, mission__autostart="true").send(FAR)
    planner.wait("status", message="waiting for a map")
    planner.set("mission.autostart", False)
    planner.send_map(grid())
    planner.wait("plan", status="optimal")
    spin_for(1)
    assert not robot.requests


def test_a_task_that_claims_a_smaller_or_quicker_robot_is_warned_of(planner):
    begin(planner, "robot: {radius: 0.1, speed: 4}\n" + FAR, robot__radius=0.3)
    radius, speed = planner.wait("plan", status="optimal").warnings
    assert "robot.radius of 0.1 replaces the node's 0.3" in radius and "robot.speed of 4" in speed
