"""What RViz is sent, and what is clicked in it."""

import math

import pytest
import yaml
from controller import Controller
from ctpo_planner.srv import FinishEvent, PlanTask
from driving import DRIVING, FAR, begin, creeping, names
from geometry_msgs.msg import Point, PointStamped, Pose, PoseStamped, Quaternion
from harness import ROOT, grid, spin_for, until
from std_msgs.msg import Header

CONFIG = yaml.safe_load((ROOT / "config/planner.rviz").read_text())
TOPIC_OF = {
    tool["Class"].split("/")[1]: tool.get("Topic", {}).get("Value") for tool in CONFIG["Visualization Manager"]["Tools"]
}


def labels(array):
    found = {}
    for marker in array.markers:
        if marker.text:
            found.setdefault(marker.ns, []).append(marker.text)
    return found


def click(planner, x, y, frame="map"):
    planner.publish(TOPIC_OF["PublishPoint"], PointStamped(header=Header(frame_id=frame), point=Point(x=x, y=y)))


def wait_for_map_and_pose(planner):
    """Until the node has the pose, it takes a click for the start."""
    until(lambda: planner.call("plan_task", PlanTask.Request(task_yaml=FAR)).plan.legs, "the map and the pose")


def plan_of(planner, count):
    return planner.wait("plan", lambda plan: len(plan.events) == count, status="optimal")


def test_a_mission_shows_what_is_done_under_way_and_at_risk_and_is_drawn_at_its_end(planner, tmp_path):
    task = """events:
  café: {at: [1.55, 0.55]}
  load: {at: [2.55, 0.55], after: café, confirm: true}
  rush: {at: [3.55, 0.55], after: load, deadline: 3}"""
    begin(planner, task, mission__when_late="continue", mission__picture_file=tmp_path / "run.svg")
    planner.wait("progress", lambda now: now.time > 3, state="working", current_event="load")
    planner.heard["markers"].clear()
    shown = labels(planner.wait("markers", lambda array: {"done", "under_way", "at_risk"} <= set(labels(array))))
    assert shown["done"][0].startswith("cafe\ndone") and "load\nin progress" in shown["under_way"][0]
    assert "rush\nexpected" in shown["at_risk"][0]
    assert planner.call("finish_event", FinishEvent.Request(name="load")).success
    planner.wait("progress", state="missed")
    assert "missed after" in (tmp_path / "run.svg").read_text()
    planner.wait("markers", lambda array: len(labels(array).get("done", [])) == 3)


def test_an_infeasible_task_shows_the_events_in_conflict(planner):
    planner.start().send_map(grid())
    planner.send("start: [0.55, 0.55]\nevents: {late: {at: [5.55, 0.55], deadline: 1}, fine: {at: [1, 1]}}")
    assert list(planner.wait("plan", status="infeasible").conflict[0].events) == ["late"]
    shown = labels(planner.wait("markers", labels))
    assert (shown["conflict"], shown["events"]) == (["late\nin conflict: late: {deadline: 1}"], ["fine"])


def test_clicks_build_a_task_that_is_planned_saved_and_never_started(planner, tmp_path):
    robot, log = Controller(planner), planner.listen_to_log()
    planner.start(**DRIVING, mission__autostart="true", clicks__file=tmp_path / "mine.yaml").send_map(grid())
    click(planner, 5.0, 3.0)
    until(lambda: any("clicks.enabled is not set" in entry.msg for entry in log), "the click to be ignored")
    assert not planner.heard["plan"] and not planner.call("save_clicks").success

    planner.set("clicks.enabled", True)
    wait_for_map_and_pose(planner)
    click(planner, 5.55, 0.55)
    assert plan_of(planner, 1).makespan == 5
    click(planner, 1.0, 1.0, frame="odom")
    turned = Pose(position=Point(x=2.55, y=0.55), orientation=Quaternion(z=math.sin(0.5), w=math.cos(0.5)))
    planner.publish(TOPIC_OF["SetGoal"], PoseStamped(header=Header(frame_id="map"), pose=turned))
    assert names(plan_of(planner, 2).events) == ["stop_2", "stop_1"]
    click(planner, 50.0, 50.0)
    planner.wait("status", lambda status: "outside the map" in status.message)
    assert planner.call("undo_click").message == "clicks left: 2"

    for name in "mine.yaml", "mine_2.yaml":
        assert planner.call("save_clicks").message == f"saved as {tmp_path / name}"
    saved = yaml.safe_load((tmp_path / "mine.yaml").read_text())
    assert saved["events"] == {"stop_1": {"at": [[5.55, 0.55]]}, "stop_2": {"at": [[2.55, 0.55, 1]]}}
    assert planner.call("clear_clicks").success
    until(lambda: planner.heard["status"][-1].message == "waiting for a task")
    assert not robot.requests


def test_clearing_the_clicks_leaves_the_task_alone_that_was_edited_from_them(planner):
    Controller(planner)
    planner.start(**DRIVING, clicks__enabled="true").send_map(grid())
    wait_for_map_and_pose(planner)
    click(planner, 5.55, 0.55)
    name = plan_of(planner, 1).task_name
    planner.send(f"name: {name}\nevents: {{stop_1: {{at: [5.55, 0.55], duration: 2}}}}")
    planner.wait("plan", makespan=7)
    assert planner.call("clear_clicks").success and planner.call("start").success


def test_without_a_pose_the_first_click_is_the_start(planner):
    planner.start(clicks__enabled="true").send_map(grid())
    click(planner, 0.55, 0.55)
    click(planner, 3.55, 0.55)
    assert plan_of(planner, 1).makespan == pytest.approx(3)


def test_a_click_leaves_a_mission_alone(planner):
    log, robot = planner.listen_to_log(), creeping(planner, clicks__enabled="true")
    click(planner, 1.0, 1.0)
    until(lambda: any("a click is ignored: a mission" in entry.msg for entry in log), "the click to be ignored")
    spin_for(1)
    assert robot.active and robot.endings == [] and not planner.call("save_clicks").success
