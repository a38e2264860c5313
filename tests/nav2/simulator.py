"""A simulated robot for Nav2 to drive: it obeys cmd_vel, and has a laser and odometry."""

import math
import time

import numpy as np
from body import RADIUS, Body, Surroundings
from geometry_msgs.msg import PoseWithCovarianceStamped, Twist
from harness import LATCHED, transform, until
from nav_msgs.msg import OccupancyGrid, Odometry
from rclpy.time import Time
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan
from tf2_msgs.msg import TFMessage

PERIOD, SCAN_PERIOD = 0.04, 0.2
BEAMS, LASER_RANGE = 360, 12.0
# As a motor driver does, it stops if it is told nothing for this long.
COMMAND_LIFE = 0.5
# With AMCL: the laser's noise in metres, and the errors of odometry in length, in angle, and in radians a metre.
LASER_NOISE, LENGTH_ERROR, ANGLE_ERROR, DRIFT = 0.01, 0.02, 0.03, 0.01


def surroundings_on(node, topic):
    maps = []
    node.create_subscription(OccupancyGrid, topic, maps.append, LATCHED)
    return Surroundings(until(lambda: maps, topic)[0])


class Simulator:
    """Without `amcl` in the mission, its odometry is perfect, and is the robot's pose on the map."""

    def __init__(self, node, mission):
        self.node, self.body, self.odometer = node, Body(*mission["pose"]), Body(*mission["pose"])
        self.surroundings = surroundings_on(node, "/map")
        self.keepout = (
            surroundings_on(node, "/keepout_filter_mask") if "keepout" in mission.get("filters", {}) else None
        )
        self.footprint, self.has_amcl = mission.get("footprint"), mission.get("amcl", False)
        self.error_scale = mission.get("odometry_noise", 1) if self.has_amcl else 0
        self.track, self.least_gap, self.is_scanning = [], math.inf, True
        self.random = np.random.default_rng()
        self.clock_rate, self.frozen_until, self.moved_at = mission.get("clock_rate"), -math.inf, time.monotonic()
        self.now = 1000.0 if self.clock_rate else time.time()
        self.command, self.commanded_at, self.scanned_at = Twist(), -math.inf, -math.inf
        self.clock = node.create_publisher(Clock, "/clock", 10)
        self.tf = node.create_publisher(TFMessage, "/tf", 10)
        self.odometry = node.create_publisher(Odometry, "/odom", 10)
        self.scans = node.create_publisher(LaserScan, "/scan", 10)
        self.initial_pose = node.create_publisher(PoseWithCovarianceStamped, "/initialpose", 10)
        fixed = [transform("base_link", "laser"), transform("base_footprint", "base_link")]
        fixed[0].transform.translation.z = 0.2
        fixed += [] if self.has_amcl else [transform("map", "odom")]
        node.create_publisher(TFMessage, "/tf_static", LATCHED).publish(TFMessage(transforms=fixed))
        node.create_subscription(Twist, "/cmd_vel", self.obey, 1)
        node.create_timer(PERIOD / (self.clock_rate or 1), self.step)

    @property
    def stamp(self):
        return Time(seconds=self.now).to_msg()

    def obey(self, command):
        self.command, self.commanded_at = command, self.now

    def step(self):
        seconds = min(time.monotonic() - self.moved_at, COMMAND_LIFE) * (self.clock_rate or 1)
        self.moved_at = time.monotonic()
        if self.moved_at < self.frozen_until:
            return
        self.now = self.now + seconds if self.clock_rate else time.time()
        if self.clock_rate:
            self.clock.publish(Clock(clock=self.stamp))
        self.move(seconds)
        if self.now - self.scanned_at >= SCAN_PERIOD - PERIOD / 2:
            self.scanned_at = self.now
            self.least_gap = min(self.least_gap, self.gap(self.surroundings), self.gap(self.keepout))
            self.scan()

    def move(self, seconds):
        body, odometer = self.body, self.odometer
        command = self.command if self.now - self.commanded_at < COMMAND_LIFE else Twist()
        body.move(command.linear.x, command.angular.z, seconds)
        odometer.speed = body.speed * (1 + LENGTH_ERROR * self.error_scale)
        odometer.turn_rate = body.turn_rate + (body.turn_rate * ANGLE_ERROR + body.speed * DRIFT) * self.error_scale
        odometer.move(odometer.speed, odometer.turn_rate, seconds)
        self.track.append((body.x, body.y, body.yaw, self.now))
        self.tf.publish(TFMessage(transforms=[odometer.transform("odom", "base_footprint", self.stamp)]))
        odometry = Odometry(child_frame_id="base_footprint")
        odometry.header.stamp, odometry.header.frame_id = self.stamp, "odom"
        odometry.twist.twist.linear.x, odometry.twist.twist.angular.z = odometer.speed, odometer.turn_rate
        self.odometry.publish(odometry)

    def gap(self, surroundings):
        """From the robot's outline to the nearest occupied cell or disc. It is negative if they overlap."""
        if not surroundings:
            return math.inf
        half_sides, radius = (np.array(self.footprint) / 2, 0) if self.footprint else (0, RADIUS)
        position, half_cell = np.array(self.body.position), surroundings.resolution / 2
        offsets = surroundings.centres - position
        offsets = offsets[np.abs(offsets).max(axis=1) < 1.5]
        nearest = offsets - offsets.clip(-half_cell, half_cell)
        corners = [offsets + (x, y) for x in (-half_cell, half_cell) for y in (-half_cell, half_cell)]
        discs = [(disc[:2] - position) * (1 - disc[2] / math.dist(disc[:2], position)) for disc in surroundings.discs]
        cos, sin = math.cos(self.body.yaw), math.sin(self.body.yaw)
        outside = np.abs(np.vstack([nearest, *corners, *discs]) @ [[cos, -sin], [sin, cos]]) - half_sides
        gaps = np.linalg.norm(outside.clip(0), axis=1) + outside.max(axis=1).clip(max=0)
        return gaps.min(initial=math.inf) - radius

    def scan(self):
        step = math.tau / BEAMS
        ranges = self.surroundings.ranges(self.body.position, self.body.yaw + step * np.arange(BEAMS), LASER_RANGE)
        ranges += self.random.normal(0, LASER_NOISE * self.has_amcl, BEAMS)
        # Nav2 clears its costmap only along beams that have a reading.
        scan = LaserScan(angle_max=math.tau - step, angle_increment=step, range_min=0.05, range_max=LASER_RANGE + 0.1)
        scan.header.stamp, scan.header.frame_id = self.stamp, "laser"
        scan.ranges = np.minimum(ranges, LASER_RANGE).tolist()
        if self.is_scanning:
            self.scans.publish(scan)

    def set_initial_pose(self, *pose):
        """As RViz's tool does. Without a pose, it gives the true one."""
        x, y, yaw = map(float, pose or (self.body.x, self.body.y, self.body.yaw))
        message = PoseWithCovarianceStamped()
        message.header.stamp, message.header.frame_id = self.stamp, "map"
        message.pose.pose.position.x, message.pose.pose.position.y = x, y
        message.pose.pose.orientation.z, message.pose.pose.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)
        message.pose.covariance[[0, 7, 35]] = 0.25, 0.25, 0.0685
        self.initial_pose.publish(message)
