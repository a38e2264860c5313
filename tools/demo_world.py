#!/usr/bin/env python3
"""The demo's world: it serves an example's map, and simulates a robot that follows paths, on a fast clock."""

from __future__ import annotations

import argparse
import contextlib
import math
import signal
from pathlib import Path
from typing import Any

import rclpy
import yaml
from builtin_interfaces.msg import Time
from geometry_msgs.msg import TransformStamped
from nav_msgs.msg import OccupancyGrid
from rclpy.action import ActionServer, CancelResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.signals import SignalHandlerOptions
from rclpy.task import Future
from rclpy.utilities import remove_ros_args
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import Marker, MarkerArray

try:
    from nav2_msgs.action import FollowPath
except ImportError:
    FollowPath = None

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
PERIOD = 0.02


def read_map(path: Path) -> OccupancyGrid:
    """Reads the examples' own maps: binary PGM with black for occupied and white for free."""
    description = yaml.safe_load(path.read_text())
    _, size, _, pixels = (path.parent / description["image"]).read_bytes().split(b"\n", 3)
    width, height = map(int, size.split())
    grid = OccupancyGrid(header=Header(frame_id="map"))
    grid.info.width, grid.info.height, grid.info.resolution = width, height, description["resolution"]
    grid.info.origin.position.x, grid.info.origin.position.y = map(float, description["origin"][:2])
    rows = (pixels[row * width : (row + 1) * width] for row in reversed(range(height)))
    grid.data = [{0: 100, 254: 0}.get(grey, -1) for row in rows for grey in row]
    return grid


class World:
    def __init__(self, node: Node, task_path: Path, speedup: float) -> None:
        task = yaml.safe_load(task_path.read_text())
        start = task["places"][task["start"]]
        self.position, self.speed = complex(*start[:2]), float(task["robot"]["speed"])
        self.time, self.step = 1.0, PERIOD * speedup
        self.ahead: list[complex] = []
        self.goal: tuple[Any, Future] | None = None
        node.create_publisher(OccupancyGrid, "map", LATCHED).publish(read_map(task_path.parent / task["map"]))
        self.clock = node.create_publisher(Clock, "/clock", 1)
        self.tf = node.create_publisher(TFMessage, "/tf", 10)
        self.body = node.create_publisher(MarkerArray, "demo_robot", LATCHED)
        node.create_timer(PERIOD, self.tick)
        if FollowPath:
            self.server = ActionServer(
                node,
                FollowPath,
                "follow_path",
                self.follow,
                cancel_callback=lambda _: CancelResponse.ACCEPT,
                callback_group=ReentrantCallbackGroup(),
            )

    async def follow(self, handle: Any) -> Any:
        self.end_goal("abort")
        ended = Future(executor=rclpy.get_global_executor())
        self.ahead = [complex(pose.pose.position.x, pose.pose.position.y) for pose in handle.request.path.poses]
        self.goal = handle, ended
        getattr(handle, await ended)()
        return FollowPath.Result()

    def end_goal(self, how: str) -> None:
        if self.goal:
            self.goal[1].set_result(how)
        self.goal, self.ahead = None, []

    def tick(self) -> None:
        self.time += self.step
        reach = self.speed * self.step
        while self.ahead and abs(self.ahead[0] - self.position) <= reach:
            reach -= abs(self.ahead[0] - self.position)
            self.position = self.ahead.pop(0)
        if self.ahead:
            self.position += (self.ahead[0] - self.position) / abs(self.ahead[0] - self.position) * reach
        self.publish()
        if self.goal and self.goal[0].is_cancel_requested:
            self.end_goal("canceled")
        elif self.goal and not self.ahead:
            self.end_goal("succeed")
        elif self.goal:
            self.goal[0].publish_feedback(FollowPath.Feedback(speed=self.speed))

    def publish(self) -> None:
        stamp = Time(sec=int(self.time), nanosec=int(math.modf(self.time)[0] * 1e9))
        self.clock.publish(Clock(clock=stamp))
        pose = TransformStamped(header=Header(stamp=stamp, frame_id="map"), child_frame_id="base_link")
        pose.transform.translation.x, pose.transform.translation.y = self.position.real, self.position.imag
        self.tf.publish(TFMessage(transforms=[pose]))
        body = Marker(header=Header(frame_id="map"), ns="robot", type=Marker.CYLINDER)
        body.pose.position.x, body.pose.position.y, body.pose.position.z = self.position.real, self.position.imag, 0.4
        body.scale.x, body.scale.y, body.scale.z = 0.6, 0.6, 0.3
        body.color.r, body.color.g, body.color.a = 1.0, 0.75, 1.0
        self.body.publish(MarkerArray(markers=[body]))


def main() -> None:
    parser = argparse.ArgumentParser(prog="demo_world", description=__doc__)
    parser.add_argument("task", type=Path, help="one of the example tasks")
    parser.add_argument("--speedup", type=float, default=10, help="simulated seconds to a real one (default 10)")
    arguments = parser.parse_args(remove_ros_args()[1:])
    # rclpy's own handlers would shut ROS down under a callback that is publishing.
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    node = rclpy.create_node("demo_world")
    World(node, arguments.task, arguments.speedup)
    with contextlib.suppress(KeyboardInterrupt):
        rclpy.spin(node)
    rclpy.try_shutdown()


if __name__ == "__main__":
    main()
