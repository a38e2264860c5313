"""What every ROS user expects of a node."""

import math
import os
import subprocess

import yaml
from ctpo_planner import msg
from ctpo_planner.srv import FinishEvent
from diagnostic_msgs.msg import DiagnosticStatus
from driving import FAR, creeping, prepare
from harness import ROOT, grid, until
from nav2_msgs.msg import CostmapFilterInfo
from rcl_interfaces.msg import ParameterEvent, ParameterType
from rcl_interfaces.srv import DescribeParameters, GetParameters, ListParameters, SetParametersAtomically
from rclpy.parameter import Parameter

ACROSS = "start: [0.55, 0.55]\n" + FAR


def ask(planner, kind, name, **fields):
    reply = planner.call_async(kind, name, kind.Request(**fields))
    until(reply.done)
    return reply.result()


def value_of(planner, name):
    return ask(planner, GetParameters, "get_parameters", names=[name]).values[0].double_value


def test_sections_of_a_parameter_file_match_as_in_rclcpp(planner, tmp_path):
    robot = planner.namespace.strip("/")
    sections = {
        "/**/ctpo_planner": ("robot.radius", True),
        "/*/ctpo_planner": ("robot.speed", True),
        f"/{robot}/*": ("robot.tolerance", True),
        f"{robot}/ctpo_planner": ("robot.region_margin", True),
        "/*": ("robot.leg_overhead", False),
        "/other/**": ("time_limit", False),
        "/*/*/ctpo_planner": ("mission.patience", False),
    }
    content = {section: {"ros__parameters": {name: 7.0}} for section, (name, _) in sections.items()}
    content[robot] = {"ctpo_planner": {"ros__parameters": {"mission": {"off_route": 7}}}}
    (tmp_path / "mine.yaml").write_text(yaml.dump(content))
    planner.start("--params-file", str(tmp_path / "mine.yaml"))
    for name, applies in [*sections.values(), ("mission.off_route", True)]:
        assert (value_of(planner, name) == 7) == applies, name


def test_a_bad_value_is_rejected_with_the_reason_and_blocks_nothing(planner):
    events = []
    planner.node.create_subscription(ParameterEvent, "/parameter_events", events.append, 100)
    planner.start()
    for name, value, reason in [
        ("solver", "quick", "expected auto, decomposed, milp or search"),
        ("robot.radius", -1.0, "not negative"),
        ("mission.drive", "yes", "expected true or false"),
        ("robot.speed", [1.0], "expected a finite number"),
        ("robot.raduis", 0.3, "there is no parameter 'robot.raduis'"),
        ("task_file", "a.yaml", "read only at start"),
    ]:
        assert reason in planner.why_not_set(name, value)
    both = [Parameter(name, value=value).to_parameter_msg() for name, value in [("robot.speed", 3.0), ("threads", -1)]]
    assert not ask(planner, SetParametersAtomically, "set_parameters_atomically", parameters=both).result.successful
    assert value_of(planner, "robot.speed") == 1
    planner.set("task_file", "")
    planner.set("robot.speed", 2)
    assert value_of(planner, "robot.speed") == 2
    (told,) = until(lambda: [one for event in events for one in event.changed_parameters if one.name == "robot.speed"])
    assert (told.value.type, told.value.double_value) == (ParameterType.PARAMETER_DOUBLE, 2)


def test_every_parameter_is_described(planner):
    planner.start()
    names = ask(planner, ListParameters, "list_parameters").result.names
    described = {
        one.name: one for one in ask(planner, DescribeParameters, "describe_parameters", names=names).descriptors
    }
    assert len(names) > 40 and all(described[name].description and described[name].type for name in names)
    assert described["controller.action"].read_only and not described["robot.speed"].read_only
    assert described["robot.speed"].type == ParameterType.PARAMETER_DOUBLE
    assert len(ask(planner, ListParameters, "list_parameters", prefixes=["speed_mask"]).result.names) == 3


def test_the_log_goes_to_rosout_at_its_level_and_warns_of_mistakes(planner):
    log = planner.listen_to_log()
    planner.start("--log-level", "warn", mission__drive="true").send_map(grid())
    planner.send("start: [0.55, 0.55]\nevents: {a: {at: [1, 1, 90]}}")
    for warning in "robot.radius is 0", "headings are radians":
        assert any(warning in text for text in planner.wait("plan", status="optimal").warnings)
        until(lambda warning=warning: any(warning in entry.msg for entry in log))
    assert {entry.level for entry in log} == {30}


def test_diagnostics_say_how_the_planner_and_the_mission_are(planner):
    wait = planner.listen_to_diagnostics()
    creeping(planner)
    wait("mission", DiagnosticStatus.OK, "driving")
    planner.call("pause")
    wait("mission", DiagnosticStatus.WARN, "paused")
    planner.send("evnts: {}")
    wait("planner", DiagnosticStatus.ERROR, "unknown key")


def test_a_controller_that_rejects_goals_is_a_warning_and_a_failed_mission_is_logged_as_an_error(planner):
    wait, log = planner.listen_to_diagnostics(), planner.listen_to_log()
    robot = prepare(planner, "events: {load: {at: [1.55, 0.55], confirm: true}}", mission__patience=600.0)
    robot.rejections = math.inf
    assert planner.call("start").success
    wait("mission", DiagnosticStatus.WARN, "rejected the goal")
    robot.rejections = 0
    wait("mission", DiagnosticStatus.OK, "working")
    assert planner.call("finish_event", FinishEvent.Request(name="load", failed=True)).success
    (entry,) = until(lambda: [entry for entry in log if "mission failed" in entry.msg])
    assert entry.level == 40


def test_a_filters_info_is_followed_to_its_mask(planner):
    planner.start().send_map(grid())
    planner.send(ACROSS)
    planner.wait("plan", makespan=5)
    planner.publish("slow_mask", grid([(0, 0, 1, 1)], 1, 1, 9.0, value=50), latched=True)
    info = CostmapFilterInfo(type=1, filter_mask_topic="slow_mask", base=100.0, multiplier=-1.0)
    planner.publish("costmap_filter_info", info, latched=True)
    planner.wait("plan", makespan=10)
    planner.publish("no_go", grid([(0, 0, 1, 1)], 1, 1, 1.0, (3.0, 0.0)), latched=True)
    info = CostmapFilterInfo(type=0, filter_mask_topic=f"{planner.namespace}/no_go")
    planner.publish("keepout_costmap_filter_info", info, latched=True)
    planner.wait("plan", lambda plan: plan.makespan > 10.5)
    planner.publish("no_go_either", grid([(0, 0, 1, 1)], 1, 1, 1.0, (3.0, 1.0)), latched=True)
    planner.publish("costmap_filter_info", CostmapFilterInfo(type=0, filter_mask_topic="no_go_either"), latched=True)
    planner.wait("plan", lambda plan: plan.makespan > 12)
    planner.publish("keepout_costmap_filter_info", CostmapFilterInfo(type=0, filter_mask_topic="no go!"), latched=True)
    planner.wait("status", lambda status: "'no go!', which cannot be used" in status.message)


def test_slips_in_a_typed_task_are_answered_with_the_right_form(planner):
    prepare(planner, FAR)
    planner.send(msg.Task())
    assert "a task looks like {events: [{name: a, at: [{x:" in planner.wait("status", state="failed").message
    here = [msg.Location(x=1.0, y=1.0)]
    events = [msg.Event(name="pickup", at=here), msg.Event(name="deliver", at=here, after=list("pickup"))]
    planner.send(msg.Task(events=events))
    assert "write after: ['pickup']" in planner.wait("status", state="failed").message


def test_kilted_is_refused_at_once(tmp_path):
    command = ["cmake", "-S", ROOT, "-B", tmp_path]
    done = subprocess.run(command, env=os.environ | {"ROS_DISTRO": "kilted"}, capture_output=True, text=True)
    assert done.returncode and "made for ROS 2 Jazzy" in done.stderr
