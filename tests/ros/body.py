"""A differential-drive robot among walls and unmapped obstacles."""

import math

import numpy as np
from harness import transform

RADIUS, ACCELERATION, TURN_ACCELERATION = 0.22, 2.5, 3.2


def wrapped(angle):
    return math.remainder(angle, math.tau)


def yaw_of(orientation):
    return 2 * math.atan2(orientation.z, orientation.w)


class Body:
    def __init__(self, x, y, yaw):
        self.x, self.y, self.yaw = float(x), float(y), float(yaw)
        self.speed, self.turn_rate = 0.0, 0.0

    @property
    def position(self):
        return self.x, self.y

    def move(self, speed, turn_rate, seconds):
        """Goes as near to that command as its accelerations allow."""

        def towards(value, wanted, most):
            return value + max(-most, min(most, wanted - value))

        self.speed = towards(self.speed, speed, ACCELERATION * seconds)
        self.turn_rate = towards(self.turn_rate, turn_rate, TURN_ACCELERATION * seconds)
        self.yaw = wrapped(self.yaw + self.turn_rate * seconds)
        self.x += self.speed * math.cos(self.yaw) * seconds
        self.y += self.speed * math.sin(self.yaw) * seconds

    def transform(self, parent, child, stamp):
        message = transform(parent, child, self.x, self.y)
        message.header.stamp = stamp
        message.transform.rotation.z, message.transform.rotation.w = math.sin(self.yaw / 2), math.cos(self.yaw / 2)
        return message


class Surroundings:
    """An OccupancyGrid's lethal cells, and discs (x, y, radius) that no map shows."""

    def __init__(self, grid):
        info = grid.info
        self.resolution, self.origin = info.resolution, np.array([info.origin.position.x, info.origin.position.y])
        self.occupied = np.array(grid.data, dtype=np.int8).reshape(info.height, info.width) == 100
        self.centres = (np.argwhere(self.occupied)[:, ::-1] + 0.5) * self.resolution + self.origin
        self.discs = []

    def clearance(self, point):
        """From a point to the centre of the nearest occupied cell, or to the edge of a disc."""
        to_cells = np.sqrt(((self.centres - point) ** 2).sum(axis=1).min(initial=math.inf))
        return min([float(to_cells)] + [math.dist(point, (x, y)) - radius for x, y, radius in self.discs])

    def ranges(self, point, angles, longest):
        """What a laser at the point reads. It is infinite where nothing is in range."""
        steps = np.arange(0.05, longest, 0.02)
        xs, ys = point[0] + np.outer(np.cos(angles), steps), point[1] + np.outer(np.sin(angles), steps)
        height, width = self.occupied.shape
        columns = ((xs - self.origin[0]) / self.resolution).astype(int).clip(0, width - 1)
        rows = ((ys - self.origin[1]) / self.resolution).astype(int).clip(0, height - 1)
        hits = self.occupied[rows, columns]
        for x, y, radius in self.discs:
            hits |= (xs - x) ** 2 + (ys - y) ** 2 <= radius**2
        return np.where(hits.any(axis=1), steps[hits.argmax(axis=1)], np.inf)
