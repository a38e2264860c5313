"""Loads, choices, optional events, windows, ends and times of day, over DDS."""

import math
import signal

from ctpo_planner import msg
from ctpo_planner.srv import FinishEvent
from driving import DRIVING, begin, names, prepare
from harness import grid, until


def at(x, y):
    return [msg.Location(x=x, y=y)]


def trays(amount):
    return [msg.Load(kind="trays", amount=amount)]


def test_a_structured_task_has_every_key_and_its_plan_and_markers_show_them(planner):
    windows = [msg.Window(opens=0.0, closes=1.0), msg.Window(opens_at="08:00:10", closes_at="08:00:20")]
    task = msg.Task(
        robot=msg.Robot(capacity=trays(2.0), load=trays(1.0)),
        start=at(0.55, 0.55),
        end=at(5.55, 0.55) + at(0.55, 3.55),
        starts_at="08:00",
        deadline_at="08:01",
        choices=[msg.Choice(name="refill", worth=3)],
        events=[
            msg.Event(name="serve", at=at(2.55, 0.55), load=trays(-1.0), earliest_at="08:00:05", deadline_at="08:01"),
            msg.Event(name="fetch", at=at(4.55, 0.55), load=trays(2.0), windows=windows, when="refill"),
            msg.Event(name="chat", at=at(3.55, 0.55), duration=600.0, optional=2),
        ],
    )
    planner.start().send_map(grid())
    planner.send(task)
    plan = planner.wait("plan", status="optimal")
    assert (plan.worth, list(plan.chosen), plan.starts_at, plan.makespan) == (3, ["refill"], "08:00:00", 11)
    assert [(event.starts_at, event.aboard) for event in plan.events] == [
        ("08:00:05", trays(0.0)),
        ("08:00:10", trays(2.0)),
    ]
    assert names(plan.skipped) == ["chat"] and "optional" in plan.skipped[0].reason
    assert "2. fetch\n08:00:10\naboard: 2 trays" in {marker.text for marker in planner.wait("markers").markers}

    task.deadline = [5.0]
    planner.send(task)
    assert "both 'deadline' and 'deadline_at'" in planner.wait("status", state="failed").message


LATE = "events: {a: {at: [5.05, 0.55], deadline: 0.01}}"


def test_a_least_late_plan_is_shown_as_infeasible_and_driven_only_where_lateness_is_allowed(planner):
    robot = prepare(planner, "events: {}", least_late="true")
    planner.send(LATE)
    plan = planner.wait("plan", status="infeasible")
    assert names(plan.events) == ["a"] and plan.missed[0].by > 1
    assert not planner.call("start").success and not robot.goals
    planner.set("mission.when_late", "continue")
    assert planner.call("start").success
    assert names(planner.wait("progress", state="missed").done) == ["a"]


def test_a_restarted_node_knows_what_is_aboard_and_chosen_and_ends_where_it_must(planner, tmp_path):
    task = """
starts_at: now
end: [0.55, 3.05]
choices: {parcel: 2}
events:
  fetch: {at: [5.05, 0.55], load: 1, when: parcel}
  drop: {at: [5.05, 3.05], load: -1, when: parcel, after: fetch, confirm: true}
  never: {at: [1.05, 1.05], optional: 1, duration: 1, deadline: 0}
"""
    parameters = DRIVING | {"mission__state_file": tmp_path / "mission.json"}
    robot = begin(planner, task, **parameters)
    before = planner.wait("progress", state="working", current_event="drop")
    planner.stop(signal.SIGKILL)
    until(lambda: not robot.active)
    planner.heard["progress"].clear()
    after = planner.start(**parameters).wait("progress", lambda now: now.worth, state="working")
    for progress in before, after:
        assert (progress.aboard[0].amount, progress.worth) == (1, 2)
        assert (list(progress.chosen), list(progress.left_out)) == (["parcel"], ["never"])
    assert before.starts_at == after.starts_at != ""
    assert planner.call("finish_event", FinishEvent.Request(name="drop")).success
    assert planner.wait("progress", state="completed").aboard[0].amount == 0
    assert math.dist(robot.position, (0.55, 3.05)) < 0.3
