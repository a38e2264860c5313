#!/usr/bin/env python3
"""Sends a task file to the planner node and prints the answer.

Exit status: 0 a plan (with --start, a completed mission), 2 refused, 3 infeasible (or not completed), 4 no answer.
With --start, ending this program cancels the mission.
"""

from __future__ import annotations

import argparse
import codecs
import contextlib
import math
import os
import signal
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import rclpy
from ctpo_planner.msg import Plan, Progress, Status
from rcl_interfaces.srv import GetParameters
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.signals import SignalHandlerOptions
from rclpy.utilities import remove_ros_args
from std_msgs.msg import String
from std_srvs.srv import Trigger

LATCHED = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
ENDINGS = {"completed", "missed", "failed", "cancelled"}
STOP_SIGNALS = signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT
# In seconds. During a mission the node reports twice a second, and it answers a cancel within three.
LONGEST_SILENCE, LONGEST_CANCEL = 10, 10


def decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16")
    if b"\0" in data[:2]:
        return data.decode("utf-16-be" if data[0] == 0 else "utf-16-le")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252")


def show(line: str) -> None:
    print("".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in line), flush=True)


def timetable(plan: Plan) -> list[str]:
    width = max([len(event.name) for event in plan.events] + [5])
    lines = [f"\n   #  {'event':{width}}   arrive    start      end    slack"]
    for number, (event, leg) in enumerate(zip(plan.events, plan.legs, strict=False), 1):
        slack = "-" if math.isinf(event.slack) else f"{event.slack:.1f}"
        times = f"{leg.arrive:9.1f}{event.start:9.1f}{event.end:9.1f}{slack:>9}"
        aboard = ", ".join(f"{load.amount:g} {load.kind}".strip() for load in event.aboard)
        notes = {"at": event.starts_at, "aboard": aboard, "due": event.reason}
        said = "".join(f"  {label}: {text}" for label, text in notes.items() if text)
        lines.append(f"{number:4}  {event.name:{width}}{times}{said}")
    lines.append(f"\nRegions touched: {', '.join(plan.regions) or 'none'}")
    if plan.chosen:
        lines.append(f"Chosen: {', '.join(plan.chosen)}")
    if math.isfinite(plan.tolerated_slowdown):
        factor = math.floor(plan.tolerated_slowdown * 100) / 100
        lines.append(f"Tolerated slowdown: every leg may take {factor:g} times as long")
    return lines + [f"Skipped: {event.name} ({event.reason})" for event in plan.skipped]


class Client:
    def __init__(self, node: Node, planner: str, patience: float) -> None:
        self.node, self.planner, self.deadline = node, planner, time.monotonic() + patience
        self.statuses: list[Status] = []
        self.plans: list[Plan] = []
        self.progress: list[Progress] = []
        node.create_subscription(Status, f"{planner}/status", self.statuses.append, LATCHED)
        node.create_subscription(Plan, f"{planner}/plan", self.plans.append, LATCHED)
        node.create_subscription(Progress, f"{planner}/progress", self.progress.append, LATCHED)
        self.tasks = node.create_publisher(String, f"{planner}/task_yaml", 1)
        self.parameters = node.create_client(GetParameters, f"{planner}/get_parameters")
        self.starts = node.create_client(Trigger, f"{planner}/start")
        self.cancels = node.create_client(Trigger, f"{planner}/cancel")
        self.has_sent, self.is_interrupted = False, False

    def interrupt(self, *_: object) -> None:
        self.is_interrupted = True

    def wait(self, what: str, done: Callable[[], object]) -> None:
        while not done():
            # Before the deadline is looked at, as this program may have been suspended while news came.
            rclpy.spin_once(self.node, timeout_sec=0.05)
            if self.is_interrupted:
                raise KeyboardInterrupt
            if time.monotonic() > self.deadline and not done():
                raise TimeoutError(f"timed out waiting for {what}")
            if self.has_sent and not self.tasks.get_subscription_count():
                raise TimeoutError(f"the node {self.planner} has gone")

    def call(self, client: Any, request: Any) -> Any:
        self.wait(f"the service {client.srv_name}", client.service_is_ready)
        reply = client.call_async(request)
        self.wait(f"a reply from {client.srv_name}", reply.done)
        return reply.result()

    def plan(self, text: str) -> int:
        self.wait(f"the node {self.planner}", lambda: self.statuses and self.tasks.get_subscription_count())
        # What is latched answers an earlier task, and the node needs a moment to find this publisher in turn.
        settled = time.monotonic() + 0.5
        self.wait("the node to settle", lambda: time.monotonic() > settled)
        self.statuses.clear()
        self.plans.clear()
        self.progress.clear()
        self.tasks.publish(String(data=text))
        self.has_sent = True
        while True:
            self.wait("an answer", lambda: self.statuses)
            status = self.statuses.pop(0)
            if status.state != Status.SOLVING:
                show(status.message)
            if status.state in (Status.DONE, Status.FAILED):
                break
        if status.state == Status.FAILED:
            return 3 if status.conflict else 4 if status.elapsed else 2
        self.wait("the plan", lambda: self.plans and self.plans[-1].status != "unknown")
        show("\n".join(timetable(self.plans[-1]) + [f"warning: {text}" for text in self.plans[-1].warnings]))
        return 0

    def carry_out(self) -> int:
        # Under autostart the mission is under way already, or even over, and a start might then run it again.
        (autostart,) = self.call(self.parameters, GetParameters.Request(names=["mission.autostart"])).values
        if not autostart.bool_value:
            reply = self.call(self.starts, Trigger.Request())
            show(f"\n{reply.message}")
            if not reply.success and not any(now.state not in {*ENDINGS, "idle"} for now in self.own_progress()):
                return 2
        self.progress[:] = self.own_progress()
        return self.follow()

    def own_progress(self) -> list[Progress]:
        """A new task makes the progress idle, and what came before that is of the last task."""
        resets = [index for index, now in enumerate(self.progress) if now.state == "idle"]
        return self.progress[resets[-1] + 1 :] if resets else self.progress[-1:]

    def follow(self) -> int:
        self.deadline, last = math.inf, ""
        while True:
            self.wait("news of the mission; the node may have died", lambda: self.progress or self.statuses)
            if self.statuses:
                status = self.statuses.pop(0)
                if status.state == Status.WAITING:
                    show(status.message)
                continue
            now = self.progress.pop(0)
            if now.state == "idle":
                continue
            line = f"{now.state:10}{': '.join(filter(None, [now.current_event, now.message]))}"
            if line != last:
                show(f"{now.time:8.1f} s  {line}")
            if now.state in ENDINGS:
                return 0 if now.state == "completed" else 3
            # Only a mission that is running has a pace, and keeps reporting.
            self.deadline, last = time.monotonic() + LONGEST_SILENCE if now.learnt_speed else math.inf, line

    def cancel(self) -> bool:
        """Whether the node has confirmed that nothing is running any more."""
        self.deadline, self.is_interrupted = time.monotonic() + LONGEST_CANCEL, False
        with contextlib.suppress(TimeoutError, KeyboardInterrupt):
            reply = self.call(self.cancels, Trigger.Request())
            return bool(reply.success or "nothing to cancel" in reply.message)
        return False


def complain(text: str) -> None:
    with contextlib.suppress(OSError):  # the terminal may have gone
        print(f"send_task: {text}", file=sys.stderr)


def run(client: Client, text: str, start: bool) -> int:
    try:
        return client.plan(text) or (client.carry_out() if start else 0)
    except TimeoutError as error:
        complain(str(error))
    except KeyboardInterrupt:
        complain("interrupted")
    except OSError:
        # Nobody reads the output any more, as after `| head`.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    if not (start and client.has_sent):
        return 4
    if client.cancel():
        complain("the mission is cancelled")
        return 3
    complain("the mission could not be cancelled, so the robot may still be moving")
    return 4


def main() -> int:
    parser = argparse.ArgumentParser(prog="send_task", description=__doc__)
    parser.add_argument("task", help="a task file, or - for standard input")
    parser.add_argument("--node", default="ctpo_planner", help="the node's name, with its namespace if it has one")
    parser.add_argument("--start", action="store_true", help="also start the mission, and follow it to its end")
    parser.add_argument("--timeout", type=float, default=60, help="seconds to wait for the answer (default 60)")
    arguments = parser.parse_args(remove_ros_args()[1:])
    try:
        text = decode(sys.stdin.buffer.read() if arguments.task == "-" else Path(arguments.task).read_bytes())
        if "\0" in text:
            raise UnicodeError("a NUL byte: this is not a text file")
    except (OSError, UnicodeError) as error:
        complain(f"{arguments.task}: {error}")
        return 2
    # rclpy's own handlers would shut ROS down before a cancel could be sent.
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    try:
        client = Client(rclpy.create_node("send_task"), arguments.node, arguments.timeout)
        for stop in STOP_SIGNALS:
            signal.signal(stop, client.interrupt)
        return run(client, text, arguments.start)
    finally:
        rclpy.try_shutdown()


if __name__ == "__main__":
    sys.exit(main())
