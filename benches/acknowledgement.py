"""Measures how soon the node acknowledges a goal while it reroutes a plan, and while it reroutes a mission.

Times count from when the client sends the goal. That goal cannot be read, so it changes nothing. Use an idle machine.
"""

import random
import statistics
import sys
import time
from collections.abc import Sequence

import rclpy
from controller import Controller
from ctpo_planner.action import RunMission
from driving import DRIVING
from harness import Goals, Planner, grid, spin_for, until
from map_msgs.msg import OccupancyGridUpdate
from nav_msgs.msg import OccupancyGrid

# A behaviour tree gives up after this many milliseconds.
LIMIT = 20.0
ROUNDS = 10
EVENTS = 40
# A floor of 100 by 100 m, in cells of 5 cm.
SIDE = 2000
# The goal follows the patch by this many seconds, in which the node begins to reroute.
HEAD_START = 0.03
# The thickness of the wall across the middle and the width of its door, in cells.
WALL, DOOR = 4, 100


def floor() -> OccupancyGrid:
    """Shelves, and a wall across the middle with a door at the bottom."""
    rng = random.Random(0)
    corners = [(rng.randrange(100, SIDE - 100), rng.randrange(200, SIDE - 200)) for _ in range(2000)]
    wall = (SIDE // 2, DOOR, SIDE // 2 + WALL, SIDE)
    return grid([wall] + [(x, y, x + 40, y + 10) for x, y in corners], SIDE, SIDE, 0.05)


def move_door(to_the_top: bool) -> OccupancyGridUpdate:
    """A patch, and not a whole map, so that the time to carry a large message is not measured too."""
    door, wall = [0] * (DOOR * WALL), [100] * ((SIDE - DOOR) * WALL)
    return OccupancyGridUpdate(x=SIDE // 2, width=WALL, height=SIDE, data=wall + door if to_the_top else door + wall)


def task() -> str:
    """Its events have one order, and each leg crosses the floor."""
    places = [[2 + 96 * (index % 2), 2 + 96 * (index // 2 % 2) + index / 100] for index in range(EVENTS)]
    events = {f"e{index}": {"at": at, "after": [f"e{index - 1}"] if index else []} for index, at in enumerate(places)}
    return str({"events": events})


def milliseconds_to_acknowledge(goals: Goals) -> tuple[float, float]:
    """Until the node sends its answer, by the stamp in that, and until the client has it."""
    began = time.time()
    sent = goals.client.send_goal_async(RunMission.Goal(task_yaml="evnts"))
    stamp = until(sent.result, "the acknowledgement").stamp
    return (stamp.sec + stamp.nanosec / 1e9 - began) * 1e3, (time.time() - began) * 1e3


def spread(times: Sequence[float]) -> str:
    return f"{statistics.median(times):.1f} ms (median) and {max(times):.1f} ms (longest)"


def measure(what: str, planner: Planner, goals: Goals) -> bool:
    """It fails too if a new plan comes before its acknowledgement, as the reroute was then not running any more."""
    times, reroutes, during = [], [], 0
    for number in range(1, ROUNDS + 1):
        planner.heard["status"].clear()
        planner.publish("map_updates", move_door(to_the_top=number % 2 == 1))
        began = time.perf_counter()
        time.sleep(HEAD_START)
        times.append(milliseconds_to_acknowledge(goals))
        during += not planner.heard["status"]
        planner.wait("status", state="done")
        reroutes.append(time.perf_counter() - began)
        spin_for(2 * reroutes[-1])
    until_sent, until_heard = zip(*times, strict=True)
    print(f"{what}: a reroute takes {statistics.median(reroutes):.2f} s (median)")
    print(f"  {during} of {ROUNDS} goals were acknowledged before it ended")
    print(f"  the node answered after {spread(until_sent)}")
    print(f"  the client had the answer after {spread(until_heard)}")
    return during == ROUNDS and max(until_heard) <= LIMIT


def main() -> bool:
    rclpy.init(args=[])
    planner = Planner()
    try:
        Controller(planner, position=(1.0, 1.0), speed=0.01)
        planner.start("--log-level", "error", listen=False, robot__radius=0.2, **DRIVING)
        # Only the status is listened to, as taking in a long route would hold this client up.
        planner.listen(["status"])
        planner.send_map(floor())
        planner.send(task())
        planner.wait("status", state="done")
        goals = Goals(planner)
        of_a_plan = measure("a plan", planner, goals)
        assert planner.call("start").success
        return measure("a mission", planner, goals) and of_a_plan
    finally:
        planner.close()


if __name__ == "__main__":
    sys.exit(not main())
