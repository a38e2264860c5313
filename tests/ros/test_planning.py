"""The node as a planner."""

import ast
import functools
import json
import math
import signal
import subprocess

import pytest
import yaml
from ctpo_planner import msg
from ctpo_planner.srv import PlanTask
from geometry_msgs.msg import Point, PoseWithCovarianceStamped
from harness import ROOT, grid, hard_task, points, spin_for, transform, until
from map_msgs.msg import OccupancyGridUpdate
from nav2_msgs.msg import CostmapFilterInfo
from rcl_interfaces.srv import GetParameters, ListParameters, SetParameters
from rclpy.parameter import Parameter
from rosgraph_msgs.msg import Clock
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import Marker

ACROSS = "name: across\nrobot: {moves: 4}\nstart: [0.55, 0.55]\nevents: {goal: {at: [5.55, 0.55, 1.5], duration: 2}}"
WALL = (30, 0, 31, 10)


def seconds(stamp):
    return stamp.sec + stamp.nanosec / 1e9


def test_a_map_latched_before_the_start_is_used_and_a_late_joiner_gets_everything(planner):
    planner.send_map(grid([WALL]))
    planner.start(listen=False)
    skipped = "skip: {at: [3, 3], when: far}, goal:"
    planner.send(ACROSS.replace("goal:", skipped) + "\nregions: {far: {circle: [3, 3.5, 0.3]}}")
    spin_for(1)
    planner.listen()
    plan = planner.wait("plan", status="optimal")
    assert (plan.task_name, plan.makespan, plan.lower_bound, plan.skipped[0].name) == ("across", 8, 8, "skip")
    assert planner.wait("status", state="done").best[0] == 8
    path = planner.wait("path")
    assert path.header.frame_id == "map" and points(path) == points(plan.legs[0].path)
    times = [seconds(pose.header.stamp) - seconds(plan.header.stamp) for pose in path.poses]
    assert times == pytest.approx([step / 10 for step in range(61)], abs=1e-5)
    (pose,) = planner.wait("waypoints").poses
    assert (pose.position.x, pose.orientation.z) == pytest.approx((5.55, math.sin(0.75)))
    first, *markers = planner.wait("markers").markers
    assert first.action == Marker.DELETEALL and len({(m.ns, m.id) for m in [first, *markers]}) == len(markers) + 1
    assert {"1. goal\n6.0-8.0 s", "skip\n(skipped)", "far: not entered"} <= {marker.text for marker in markers}


def test_the_task_may_come_before_the_map_and_never_opens_a_file(planner):
    planner.start().send(f"map: {ROOT}/examples/maps/rover.yaml\n{ACROSS}")
    planner.wait("status", state="waiting", message="waiting for a map")
    planner.send_map(grid())
    assert planner.wait("plan", status="optimal").makespan == 7


def test_a_structured_task_plans_as_the_same_file_does(planner):
    def at(x, y):
        return [msg.Location(x=x, y=y)]

    corners = [Point(x=4.0, y=0.0), Point(x=5.0, y=0.0), Point(x=4.5, y=3.0)]
    task = msg.Task(
        name='q"\\',
        robot=msg.Robot(speed=[0.5], radius=[0.1], moves=[8], allow_unknown=[True], tolerance=[0.3]),
        start=[msg.Location(place="dock")],
        return_to_start=True,
        places=[msg.Place(name="dock", x=0.55, y=0.55, heading=[1.0])],
        regions=[
            msg.Region(name="wet", rects=[msg.Rect(x_min=2.0, x_max=2.5, y_max=4.0)], circles=[msg.Circle(radius=0.2)]),
            msg.Region(name="dry", polygons=[msg.Polygon(points=corners)]),
        ],
        events=[
            msg.Event(name="a", at=at(5.5, 3.5) + at(3.5, 0.5), duration=1.5, earliest=9.0, reset=["c"]),
            msg.Event(name="b", at=at(1.0, 3.0), after=["a"], when="wet", guard=["c >= 20"], deadline=[99.0]),
            msg.Event(name="c", at=at(1.0, 1.0), when="dry"),
        ],
        timing=["b - a <= 1min"],
        uninterrupted=[msg.Group(events=["a", "b"])],
    )
    text = """
robot: {speed: 0.5, radius: 0.1}
start: [0.55, 0.55]
return_to_start: true
regions: {wet: [{rect: [2, 0, 2.5, 4]}, {circle: [0, 0, 0.2]}], dry: {polygon: [[4, 0], [5, 0], [4.5, 3]]}}
events:
  a: {at: [[5.5, 3.5], [3.5, 0.5]], duration: 1.5, earliest: 9, reset: c}
  b: {at: [1, 3], after: a, when: wet, guard: c >= 20, deadline: 99}
  c: {at: [1, 1], when: dry}
timing: b - a <= 1min
uninterrupted: [[a, b]]
"""
    rows = ["".join("#" if x == 30 and y < 10 else "." for x in range(60)) for y in reversed(range(40))]
    text += f"grid: {{resolution: 0.1, rows: {rows}}}"
    expected = json.loads(
        subprocess.run(["ctpo", "plan", "-", "--json"], input=text, capture_output=True, text=True).stdout
    )
    planner.start().send_map(grid([WALL]))
    planner.send(task)
    plan = planner.wait("plan", status="optimal")
    assert (plan.task_name, plan.makespan, list(plan.regions)) == ('q"\\', expected["makespan"], ["wet"])
    assert [points(leg.path) for leg in plan.legs] == [list(map(tuple, leg["path"])) for leg in expected["legs"]]


def test_the_overhead_the_tolerated_slowdown_and_the_objective_reach_the_node(planner):
    def event(name, x, **fields):
        return msg.Event(name=name, at=[msg.Location(x=x, y=0.55)], **fields)

    events = [event("near", 1.55, duration=2.0), event("far", 5.55, deadline=[21.0])]
    task = msg.Task(robot=msg.Robot(leg_overhead=[2.0]), start=[msg.Location(x=0.55, y=0.55)], events=events)
    planner.start(robot__leg_overhead=1.0).send_map(grid())
    planner.send(task)
    assert planner.wait("plan", makespan=11).tolerated_slowdown == pytest.approx(19 / 9, abs=1e-4)
    planner.set("objective", "safest")
    planner.send(task)
    assert planner.wait("plan", makespan=15).tolerated_slowdown == 3
    planner.send(ACROSS)
    assert planner.wait("plan", makespan=8).tolerated_slowdown == math.inf


def test_bad_input_is_reported_and_leaves_no_stale_route(planner):
    planner.start().send_map(grid())
    twice = [msg.Event(name="a", at=[msg.Location()])] * 2
    bad_tasks = [
        (ACROSS.replace("duration", "duraton"), "line 4: event 'goal': unknown key 'duraton'"),
        (ACROSS.replace("5.55", "55.5"), "outside the map"),
        ('events: {"a\\0": {at: [0, 0], deadline: 1, earliest: 2}}\nstart: [0, 0]', "cannot all hold"),
        ("[" * 5000, "limit"),
        (msg.Task(events=[msg.Event(name="a", at=[msg.Location(x=math.nan)])]), "event 'a': at: 'NaN' is not a number"),
        (msg.Task(events=twice), "the key 'a' is repeated"),
        (msg.Task(header=transform("odom", "").header, events=twice[:1]), "the task is in frame 'odom'"),
    ]
    for task, cause in bad_tasks:
        planner.send(ACROSS)
        planner.wait("status", state="done")
        planner.wait("path", points)
        planner.send(task)
        assert cause in planner.wait("status", state="failed").message
        assert not planner.wait("plan", lambda plan, cause=cause: cause in plan.message).legs
        planner.wait("path", lambda path: not path.poses)

    short, endless = grid(), grid(resolution=math.nan)
    short.data = short.data[:-1]
    for bad_map, cause in (short, "has length 2399"), (endless, "resolution is NaN"):
        planner.send_map(bad_map)
        planner.wait("status", lambda status, cause=cause: cause in status.message, state="failed")
    planner.send(ACROSS)
    assert planner.wait("plan", status="optimal").makespan == 7


def test_the_status_carries_the_conflict(planner):
    planner.start().send_map(grid())
    planner.send(ACROSS.replace("duration: 2", "deadline: 3"))
    (member,) = planner.wait("status", state="failed").conflict
    assert (member.text, member.line, list(member.loosen_by)) == ("goal: {deadline: 3}", 4, [2])
    planner.wait("plan", status="infeasible")


def test_a_newer_task_replaces_a_solve_and_a_cancel_keeps_the_best_plan(planner):
    planner.start(time_limit=600).send_map(grid())
    planner.send(hard_task())
    status = planner.wait("status", lambda status: status.best and status.lower_bound > 0, state="solving")
    assert status.lower_bound < status.best[0]
    planner.send(ACROSS)
    planner.wait("plan", task_name="across", status="optimal")
    spin_for(0.5)
    assert [plan.task_name for plan in planner.heard["plan"]] == ["across"]

    planner.send(hard_task())
    planner.wait("status", lambda status: status.best, state="solving")
    assert not planner.wait("plan", task_name="hard").legs
    assert planner.call("cancel").success
    assert len(planner.wait("plan", status="feasible").events) == 150


def test_only_a_map_change_that_matters_starts_a_new_solve(planner):
    planner.start(time_limit=600).send_map(grid())
    planner.send(ACROSS)
    planner.wait("status", state="done")
    for harmless in grid(), grid([WALL], value=30), grid([(30, 30, 35, 35)]):
        planner.send_map(harmless)
        spin_for(0.3)
    assert len(planner.heard["plan"]) == 1
    planner.publish("map_updates", OccupancyGridUpdate(x=30, y=0, width=1, height=10, data=[100] * 10))
    planner.wait("plan", makespan=8)

    planner.send_map(grid())
    planner.send(hard_task())
    planner.wait("status", lambda status: status.elapsed > 0.5, state="solving")
    planner.send_map(grid([(0, 2, 60, 3)]))
    assert "walled in" in planner.wait("plan", status="infeasible").message


def test_masks_and_costmaps_come_from_topics(planner):
    planner.start(map_is_costmap="true", robot__radius=0.5).send_map(grid([WALL], value=98))
    planner.send(ACROSS)
    planner.wait("plan", makespan=7)
    planner.publish("keepout_filter_mask", grid([(0, 0, 1, 1)], 1, 1, 1.0, (3.0, 0.0)), latched=True)
    planner.wait("plan", makespan=8)
    planner.publish("speed_filter_mask", grid([(0, 0, 1, 1)], 1, 1, 9.0, value=50), latched=True)
    planner.wait("plan", makespan=14)
    planner.publish("speed_costmap_filter_info", CostmapFilterInfo(type=2, multiplier=0.005), latched=True)
    planner.wait("plan", makespan=26)


def test_without_a_start_the_pose_comes_from_tf_or_else_initialpose(planner):
    task = ACROSS.replace("start: [0.55, 0.55]", "")
    planner.start(base_frame="body").send_map(grid())
    planner.send(task)
    planner.wait("status", lambda status: "pose" in status.message, state="waiting")
    pose = PoseWithCovarianceStamped()
    pose.pose.pose.position.x, pose.pose.pose.position.y = 1.55, 0.55
    planner.publish("initialpose", pose)
    assert points(planner.wait("path", points))[0] == (1.55, 0.55)

    fixed = [transform("map", "odom", 4, 2, half_turn=True), transform("base_footprint", "body", 0.45, 0)]
    planner.publish("tf_static", TFMessage(transforms=fixed), latched=True)
    planner.publish("tf", TFMessage(transforms=[transform("odom", "base_footprint", 1, 0.45)]))
    spin_for(0.5)
    planner.send(task)
    assert points(planner.wait("path", points))[0] == (2.55, 1.55)


def test_the_service_replies_without_publishing_and_can_be_cancelled(planner):
    planner.start(time_limit=600)
    assert planner.call("plan_task", PlanTask.Request(task_yaml=ACROSS)).plan.message == "waiting for a map"
    planner.send_map(grid())
    planner.wait("status", message="waiting for a task")
    assert planner.call("plan_task", PlanTask.Request(task_yaml=ACROSS)).plan.makespan == 7
    reply = planner.call_async(PlanTask, "plan_task", PlanTask.Request(task_yaml=hard_task()))
    spin_for(1)
    assert planner.call("cancel").success
    until(reply.done)
    assert "cancelled" in reply.result().plan.message and not planner.heard["plan"]


def test_a_task_file_remapping_and_sim_time(planner):
    planner.start("-r", "map:=world", task_file=ROOT / "examples/rover.yaml", use_sim_time="true")
    planner.wait("status", message="waiting for /clock")
    clock = Clock()
    clock.clock.sec = 42
    planner.node.create_timer(0.1, functools.partial(planner.node.create_publisher(Clock, "clock", 1).publish, clock))
    on_own_map = planner.wait("plan", task_name="rover", status="optimal")
    assert on_own_map.header.stamp.sec == 42
    planner.publish("world", grid(width=300, height=180), latched=True)
    planner.wait("plan", lambda plan: 0 < plan.makespan < on_own_map.makespan)


def test_the_parameter_file_lists_every_parameter_with_its_default_and_changes_take_effect(planner):
    def flat(tree, prefix=""):
        for key, value in tree.items():
            yield from flat(value, f"{prefix}{key}.") if isinstance(value, dict) else [(prefix + key, value)]

    def ask(kind, name, **fields):
        reply = planner.call_async(kind, name, kind.Request(**fields))
        until(reply.done)
        return reply.result()

    documented = dict(flat(yaml.safe_load((ROOT / "config/params.yaml").read_text())["/**"]["ros__parameters"]))
    planner.process = subprocess.Popen(["planner_node", "--ros-args", "-r", f"__ns:={planner.namespace}"])
    planner.listen()
    assert set(ask(ListParameters, "list_parameters").result.names) == {*documented, "use_sim_time"}
    values = ask(GetParameters, "get_parameters", names=list(documented)).values
    assert values == [Parameter("p", value=value).get_parameter_value() for value in documented.values()]

    planner.send_map(grid())
    planner.send(ACROSS)
    planner.wait("plan", makespan=7)
    ask(SetParameters, "set_parameters", parameters=[Parameter("robot.speed", value=2).to_parameter_msg()])
    planner.wait("plan", makespan=4.5)


@pytest.mark.parametrize("argument", ["robot.speed:=-1", "solver:=quick", "keepout_file:=/no/such.yaml", "nonsense"])
def test_a_bad_parameter_stops_the_node_with_a_message(argument):
    done = subprocess.run(["planner_node", "--ros-args", "-p", argument], capture_output=True, text=True, timeout=60)
    assert done.returncode == 2 and "planner_node: " in done.stderr and "panicked" not in done.stderr


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_node_cleanly_in_mid_solve(planner, how):
    planner.start(time_limit=600, solver="milp").send_map(grid())
    planner.send(hard_task())
    planner.wait("status", lambda status: status.elapsed > 1, state="solving")
    assert planner.stop(how) == 0


def test_send_task_prints_the_answer_to_its_own_task(planner):
    planner.start().send_map(grid())
    for task, status, expected in [
        (ACROSS, 0, "goal       5.0      5.0      7.0"),
        (ACROSS.replace("duration", "deadline"), 3, "line 4: goal: {deadline: 2}"),
        ("evnts:", 2, "did you mean 'events'?"),
    ]:
        command = ["send_task", "-", "--node", f"{planner.namespace}/ctpo_planner"]
        done = subprocess.run(command, input=task.encode("utf-16"), capture_output=True, timeout=90)
        assert (done.returncode, expected in done.stdout.decode()) == (status, True), done


def test_the_launch_files_name_only_files_that_exist():
    """The wheels have no `launch`, so this is as far as they can be checked here."""
    for launch in (ROOT / "launch").glob("*.py"):
        texts = {node.value for node in ast.walk(ast.parse(launch.read_text())) if isinstance(node, ast.Constant)}
        configs = [
            text for text in texts if isinstance(text, str) and text.endswith((".yaml", ".rviz")) and text[0] != "."
        ]
        assert configs and all(yaml.safe_load((ROOT / "config" / name).read_text()) for name in configs)
