#!/usr/bin/env python3
"""Sends a task file to the planner node and prints the answer.

Exit status: 0 a plan (with --start, a completed mission), 2 refused, 3 infeasible (or not completed), 4 no answer.
"""

from __future__ import annotations

import argparse
import codecs
import math
import signal
import sys
import time
from collections.abc import Callable
from pathlib import Path

import rclpy
from ctpo_planner.msg import Plan, Progress, Status
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.utilities import remove_ros_args
from std_msgs.msg import String
from std_srvs.srv import Trigger

LATCHED = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
ENDINGS = {"completed", "missed", "failed", "cancelled"}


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
        lines.append(f"{number:4}  {event.name:{width}}{times}" + (f"  due: {event.reason}" if event.reason else ""))
    lines.append(f"\nRegions touched: {', '.join(plan.regions) or 'none'}")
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

    def wait(self, what: str, done: Callable[[], object]) -> None:
        while not done():
            if time.monotonic() > self.deadline:
                raise TimeoutError(f"timed out waiting for {what}")
            rclpy.spin_once(self.node, timeout_sec=0.05)

    def plan(self, text: str) -> int:
        self.wait(f"the node {self.planner}", lambda: self.statuses and self.tasks.get_subscription_count())
        # What is latched answers an earlier task, and the node needs a moment to find this publisher in turn.
        settled = time.monotonic() + 0.5
        self.wait("the node to settle", lambda: time.monotonic() > settled)
        self.statuses.clear()
        self.plans.clear()
        self.tasks.publish(String(data=text))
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
        start = self.node.create_client(Trigger, f"{self.planner}/start")
        self.wait("the start service", start.service_is_ready)
        self.progress.clear()
        reply = start.call_async(Trigger.Request())
        self.wait("the mission to start", reply.done)
        show(f"\n{reply.result().message}")
        self.deadline, last = math.inf, ""
        while reply.result().success:
            self.wait("progress", lambda: self.progress)
            now = self.progress.pop(0)
            line = f"{now.state:10}{now.message if now.state in ENDINGS else now.current_event}"
            if line != last:
                show(f"{now.time:8.1f} s  {line}")
            if now.state in ENDINGS:
                return 0 if now.state == "completed" else 3
            last = line
        return 2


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
        print(f"send_task: {arguments.task}: {error}", file=sys.stderr)
        return 2
    rclpy.init()
    try:
        client = Client(rclpy.create_node("send_task"), arguments.node, arguments.timeout)
        return client.plan(text) or (client.carry_out() if arguments.start else 0)
    except TimeoutError as error:
        print(f"send_task: {error}", file=sys.stderr)
    except (KeyboardInterrupt, ExternalShutdownException):
        print("send_task: interrupted; the node goes on until its ~/cancel is called", file=sys.stderr)
    finally:
        rclpy.try_shutdown()
    return 4


if __name__ == "__main__":
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # end quietly when piped into `head`
    sys.exit(main())
