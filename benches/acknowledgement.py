"""Measures how soon the node acknowledges a goal while it reroutes a plan, and while it reroutes a mission.

The time is the client's, from sending the goal to hearing the answer. The goal cannot be read, so it changes nothing.
"""

import random
import statistics
import sys
import time

import rclpy
from controller import Controller
from ctpo_planner.action import RunMission
from driving import DRIVING
from harness import Goals, Planner, grid, spin_for, until
from nav_msgs.msg import OccupancyGrid

# A behaviour tree gives up after this many milliseconds.
LIMIT = 20.0
ROUNDS = 20
# A floor of 100 by 100 m, in cells of 5 cm.
SIDE = 2000
# The goal follows the map by this many seconds, in which the node receives the map and begins to reroute.
HEAD_START = 0.05


def floor(has_door_at_the_top: bool) -> OccupancyGrid:
    """Shelves, and a wall across the middle with one door."""
    rng = random.Random(0)
    corners = [(rng.randrange(100, SIDE - 100), rng.randrange(200, SIDE - 200)) for _ in range(400)]
    bottom, top = (0, SIDE - 100) if has_door_at_the_top else (100, SIDE)
    wall = (SIDE // 2, bottom, SIDE // 2 + 4, top)
    return grid([wall] + [(x, y, x + 40, y + 10) for x, y in corners], SIDE, SIDE, 0.05)


def task() -> str:
    places = [[5 + 10 * index, 2 + 96 * (index % 2)] for index in range(10)]
    return str({"events": {f"e{index}": {"at": place} for index, place in enumerate(places)}})


def milliseconds_to_acknowledge(goals: Goals) -> float:
    began = time.perf_counter()
    sent = goals.client.send_goal_async(RunMission.Goal(task_yaml="evnts"))
    until(sent.done, "the acknowledgement")
    return (time.perf_counter() - began) * 1e3


def measure(what: str, planner: Planner, goals: Goals, floors: list[OccupancyGrid]) -> bool:
    """A round counts only if the new plan came after the acknowledgement, so that the reroute was still running."""
    times, reroutes = [], []
    for number in range(1, ROUNDS + 1):
        planner.heard["status"].clear()
        planner.send_map(floors[number % 2])
        began = time.perf_counter()
        time.sleep(HEAD_START)
        milliseconds = milliseconds_to_acknowledge(goals)
        if not planner.heard["status"]:
            times.append(milliseconds)
        planner.wait("status", state="done")
        reroutes.append(time.perf_counter() - began)
        spin_for(3 * reroutes[-1])
    if not times:
        print(f"{what}: every reroute had ended before its goal was acknowledged")
        return False
    print(
        f"{what}: {len(times)} of {ROUNDS} goals were acknowledged during the reroute, "
        f"in {statistics.median(times):.1f} ms (median) and {max(times):.1f} ms at most; "
        f"a reroute took {statistics.median(reroutes):.2f} s (median)"
    )
    return max(times) <= LIMIT


def main() -> bool:
    rclpy.init(args=[])
    planner, floors = Planner(), [floor(False), floor(True)]
    try:
        Controller(planner, position=(1.0, 1.0), speed=0.01)
        planner.start("--log-level", "error", listen=False, robot__radius=0.2, **DRIVING)
        # Only the status is listened to, as taking in a long route would hold this client up.
        planner.listen(["status"])
        planner.send_map(floors[0])
        planner.send(task())
        planner.wait("status", state="done")
        goals = Goals(planner)
        of_a_plan = measure("a plan", planner, goals, floors)
        assert planner.call("start").success
        return measure("a mission", planner, goals, floors) and of_a_plan
    finally:
        planner.close()


if __name__ == "__main__":
    sys.exit(not main())
