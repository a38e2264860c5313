"""A simulated robot for Nav2 to drive, in real time: it obeys cmd_vel, and has a laser and perfect localisation."""

import math
import time

import numpy as np
from body import Body, Surroundings
from geometry_msgs.msg import Twist
from harness import LATCHED, transform, until
from nav_msgs.msg import OccupancyGrid, Odometry
from sensor_msgs.msg import LaserScan
from tf2_msgs.msg import TFMessage

PERIOD, SCAN_PERIOD = 0.04, 0.2
BEAMS, LASER_RANGE = 360, 3.5
# As a motor driver does, it stops if it is told nothing for this long.
COMMAND_LIFE = 0.5


class Simulator:
    def __init__(self, node, pose):
        maps = []
        node.create_subscription(OccupancyGrid, "/map", maps.append, LATCHED)
        self.surroundings = Surroundings(until(lambda: maps, "the map")[0])
        self.node, self.body, self.track, self.least_clearance = node, Body(*pose), [], math.inf
        self.command, self.commanded_at, self.moved_at = Twist(), -math.inf, time.monotonic()
        self.stamp = node.get_clock().now().to_msg()
        self.tf = node.create_publisher(TFMessage, "/tf", 10)
        self.odometry = node.create_publisher(Odometry, "/odom", 10)
        self.scans = node.create_publisher(LaserScan, "/scan", 10)
        fixed = [transform("map", "odom"), transform("base_link", "laser")]
        fixed[1].transform.translation.z = 0.2
        node.create_publisher(TFMessage, "/tf_static", LATCHED).publish(TFMessage(transforms=fixed))
        node.create_subscription(Twist, "/cmd_vel", self.obey, 1)
        node.create_timer(PERIOD, self.move)
        node.create_timer(SCAN_PERIOD, self.scan)

    def obey(self, command):
        self.command, self.commanded_at = command, time.monotonic()

    def move(self):
        now = time.monotonic()
        command = self.command if now - self.commanded_at < COMMAND_LIFE else Twist()
        self.body.move(command.linear.x, command.angular.z, min(now - self.moved_at, COMMAND_LIFE))
        self.moved_at, self.stamp = now, self.node.get_clock().now().to_msg()
        self.track.append(self.body.position)
        self.tf.publish(TFMessage(transforms=[self.body.transform("odom", "base_link", self.stamp)]))
        odometry = Odometry(child_frame_id="base_link")
        odometry.header.stamp, odometry.header.frame_id = self.stamp, "odom"
        odometry.twist.twist.linear.x, odometry.twist.twist.angular.z = self.body.speed, self.body.turn_rate
        self.odometry.publish(odometry)

    def scan(self):
        self.least_clearance = min(self.least_clearance, self.surroundings.clearance(self.body.position))
        step = math.tau / BEAMS
        ranges = self.surroundings.ranges(self.body.position, self.body.yaw + step * np.arange(BEAMS), LASER_RANGE)
        # Nav2 clears its costmap only along beams that have a reading.
        scan = LaserScan(angle_max=math.tau - step, angle_increment=step, range_min=0.05, range_max=LASER_RANGE + 0.1)
        scan.header.stamp, scan.header.frame_id = self.stamp, "laser"
        scan.ranges = np.minimum(ranges, LASER_RANGE).tolist()
        self.scans.publish(scan)
