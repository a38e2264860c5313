"""Sends the node 1,000 mixed good and bad tasks and maps, and then 1,000 goals. It reports memory and idle load."""

import os
import random
import signal
import sys
from collections.abc import Callable
from pathlib import Path

import rclpy
from controller import Controller
from harness import Goals, Planner, grid, hard_task, spin_for

ROUNDS = 1000


def resident_mb(pid: int) -> float:
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def cpu_seconds(pid: int) -> float:
    return sum(map(int, Path(f"/proc/{pid}/stat").read_text().split()[13:15])) / os.sysconf("SC_CLK_TCK")


def good_task(rng: random.Random, name: str) -> str:
    def point() -> list[float]:
        return [round(rng.uniform(0, 29), 2), round(rng.uniform(0, 3), 2)]

    events = {f"e{index}": {"at": point(), "duration": index} for index in range(rng.randint(2, 10))}
    events["extra"] = {"at": point(), "when": rng.choice(["r", "not r"])}
    regions = {"r": {"circle": [*point(), 1]}}
    return str({"name": name, "robot": {"radius": 0.2}, "start": point(), "regions": regions, "events": events})


def one_round(planner: Planner, rng: random.Random, name: str) -> None:
    kind, task = rng.random(), good_task(rng, name)
    if kind < 0.25:
        corners = [(rng.randrange(560), rng.randrange(80, 360)) for _ in range(30)]
        world = grid([(x, y, x + 30, y + 30) for x, y in corners], 600, 400, 0.05)
        if kind < 0.1:
            world.info.width += 1
        planner.send_map(world)
    elif kind < 0.3:
        planner.send(hard_task())
        planner.wait("status", state="solving", task_name="hard")
    elif kind < 0.6:
        cut = rng.randrange(len(task) - 1)
        planner.send(rng.choice([task[:cut], task.replace("duration", "duraton"), "[" * 999]))
        planner.wait("status", state="failed")
        return
    planner.send(task.replace("'duration': 1", "'deadline': 0") if kind > 0.9 else task)
    planner.wait("plan", lambda plan: plan.status in ("optimal", "infeasible"), task_name=name)


def one_goal(goals: Goals, rng: random.Random, name: str) -> None:
    """It completes, cannot be read, has no plan, is cancelled, or is replaced with its result never fetched."""
    kind = rng.randrange(5)
    far = good_task(rng, name)
    handle = goals.send(["events: {}", "evnts", "events: {a: {at: [9, 1], deadline: 0}}", far, far][kind])
    if kind == 3:
        goals.cancel(handle)
    if kind < 4:
        goals.result(handle)
    goals.feedback.clear()


def stays_flat(pid: int, what: str, once: Callable[[str], None], rest: Callable[[], object]) -> bool:
    sizes = []
    for number in range(1, ROUNDS + 1):
        once(f"t{number}")
        if number % 100 == 0:
            spin_for(0.5)
            sizes.append(resident_mb(pid))
            print(f"after {number:4} {what}: {sizes[-1]:.0f} MB", flush=True)
    rest()
    before = cpu_seconds(pid)
    spin_for(20)
    load = (cpu_seconds(pid) - before) / 20
    print(f"idle: {load:.1%} of a core")
    return load < 0.03 and max(sizes[5:]) < 1.15 * max(sizes[:5])


def main() -> bool:
    rclpy.init(args=[])
    planner, rng = Planner(), random.Random(0)
    try:
        planner.start("--log-level", "error", mission__drive="true", transform_timeout=1e6)
        planner.send_map(grid([], 600, 400, 0.05))
        pid = planner.process.pid
        with_tasks = stays_flat(pid, "rounds", lambda name: one_round(planner, rng, name), lambda: None)
        Controller(planner)
        goals = Goals(planner)
        with_goals = stays_flat(pid, "goals", lambda name: one_goal(goals, rng, name), lambda: planner.call("cancel"))
        return planner.stop(signal.SIGTERM) == 0 and with_tasks and with_goals
    finally:
        planner.close()


if __name__ == "__main__":
    sys.exit(not main())
