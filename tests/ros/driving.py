"""What the tests of driving share."""

from controller import Controller
from harness import grid, spin_for, until

TOUR = """
return_to_start: true
events:
  a: {at: [5.05, 0.55, 1.5], duration: 0.3}
  b: {at: [5.05, 3.05], after: a, duration: 0.3}
  c: {at: [1.05, 3.05], after: b}
"""
FAR = "events: {far: {at: [5.55, 0.55]}}"
# So that a busy machine, on which the stand-in's tf comes late, halts no robot. The tests of that set their own.
DRIVING = {"mission__drive": "true", "transform_timeout": 30.0}


def prepare(planner, task, world=None, speed=3.0, **parameters):
    robot = Controller(planner, speed=speed)
    planner.start(**DRIVING | {"robot__speed": speed} | parameters).send_map(world or grid())
    planner.send(task)
    planner.wait("status", state="done")
    return robot


def begin(planner, task, world=None, speed=3.0, **parameters):
    robot = prepare(planner, task, world, speed, **parameters)
    assert planner.call("start").success
    return robot


def creeping(planner, **parameters):
    """A robot that is on its way to the far place, and will not get there soon."""
    robot = begin(planner, FAR, speed=0.02, **parameters)
    until(lambda: robot.active and len(robot.track) > 3)
    return robot


def assert_stands(robot, seconds=1.5):
    """For longer than the node waits before it tries a goal again."""
    until(lambda: not robot.active, "the goal to end")
    goals = len(robot.goals)
    spin_for(seconds)
    assert len(robot.goals) == goals


def finish(planner, robot, service="resume"):
    robot.speed = 3.0
    assert planner.call(service).success
    return planner.wait("progress", state="completed")


def names(events):
    return [event.name for event in events]
