#!/usr/bin/env python3
"""Draws the example maps, each 30 m by 18 m, as Nav2 map files beside this script."""

from __future__ import annotations

import json
import math
from collections.abc import Callable
from pathlib import Path
from random import Random

RESOLUTION, WIDTH, HEIGHT = 0.05, 600, 360
OCCUPIED, UNKNOWN, FREE = 0, 205, 254


class Drawing:
    def __init__(self) -> None:
        self.pixels = bytearray([FREE] * WIDTH * HEIGHT)

    def fill(self, box: tuple[float, ...], inside: Callable[[float, float], bool], grey: int) -> None:
        left, bottom, right, top = (round(value / RESOLUTION) for value in box)
        for row in range(max(bottom, 0), min(top, HEIGHT)):
            for column in range(max(left, 0), min(right, WIDTH)):
                if inside((column + 0.5) * RESOLUTION, (row + 0.5) * RESOLUTION):
                    self.pixels[(HEIGHT - 1 - row) * WIDTH + column] = grey

    def box(self, *box: float, grey: int = OCCUPIED) -> None:
        self.fill(box, lambda _x, _y: True, grey)

    def room(self, left: float, bottom: float, right: float, top: float, inside: int = FREE) -> None:
        self.box(left - 0.1, bottom - 0.1, right + 0.1, top + 0.1)
        self.box(left + 0.1, bottom + 0.1, right - 0.1, top - 0.1, grey=inside)

    def door(self, x: float, y: float, upright: bool = False) -> None:
        across, along = (0.15, 0.6) if upright else (0.6, 0.15)
        self.box(x - across, y - along, x + across, y + along, grey=FREE)

    def rock(self, x: float, y: float, radius: float, phase: float = 0, roughness: float = 0) -> None:
        def inside(u: float, v: float) -> bool:
            angle = math.atan2(v - y, u - x)
            bumps = math.sin(3 * angle + phase) + 0.5 * math.sin(5 * angle + 2 * phase)
            return math.hypot(u - x, v - y) <= radius * (1 + roughness * bumps)

        self.fill((x - 2 * radius, y - 2 * radius, x + 2 * radius, y + 2 * radius), inside, OCCUPIED)

    def save(self, name: str) -> None:
        folder = Path(__file__).parent
        (folder / f"{name}.pgm").write_bytes(f"P5\n{WIDTH} {HEIGHT}\n255\n".encode() + self.pixels)
        (folder / f"{name}.yaml").write_text(
            f"image: {name}.pgm\nmode: trinary\nresolution: {RESOLUTION}\norigin: [0.0, 0.0, 0.0]\n"
            "negate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n"
        )


def hospital() -> Drawing:
    """A ring corridor round a core, with rooms along both long sides."""
    drawing = Drawing()
    drawing.room(0.1, 0.1, 29.9, 17.9)
    for index in range(6):
        left, right = max(5.0 * index, 0.1), min(5.0 * index + 5, 29.9)
        for bottom, top, door, bed in (0.1, 4.5, 4.5, 0.4), (13.5, 17.9, 13.5, 15.6):
            drawing.room(left, bottom, right, top)
            drawing.door(left + 2.5, door)
            drawing.box(right - 1.3, bed, right - 0.4, bed + 2)
            drawing.box(left + 0.3, bed + 0.6, left + 0.8, bed + 1.4)
    drawing.room(3, 7, 9, 11, inside=UNKNOWN)
    drawing.room(9, 7, 14, 11)
    drawing.door(11.5, 7)
    drawing.box(9.4, 9.8, 13.6, 10.6)
    drawing.room(16.5, 7, 27, 11, inside=UNKNOWN)
    drawing.room(16.5, 7, 21, 11)
    drawing.door(16.5, 9, upright=True)
    drawing.rock(19.6, 9, 0.7)
    return drawing


def warehouse() -> Drawing:
    """Two banks of racks, a cross aisle, pallets by the dock and an office."""
    drawing, random = Drawing(), Random(1)
    drawing.room(0.1, 0.1, 29.9, 17.9)
    for row in range(5):
        for left, right in (6.0, 14.0), (16.5, 24.5):
            drawing.room(left, 2.2 + 3.1 * row, right, 3.3 + 3.1 * row, inside=UNKNOWN)
    drawing.room(0.1, 13.5, 4, 17.9)
    drawing.door(2, 13.5)
    for y in 1, 2.6, 12, 13.6, 15.8:
        x = 27.6 + random.uniform(0, 0.7)
        drawing.box(x, y, x + 1.2, y + 1)
    for y in 4.5, 9, 11.5:
        drawing.rock(3.6, y, 0.2)
    return drawing


def rover() -> Drawing:
    """Boulders on both sides of a ridge that has one pass."""
    drawing, random = Drawing(), Random(4)
    clear = [(3, 3), (8, 13.5), (25, 13.5), (25.5, 4), (11.5, 4), (19, 3), (15, 9), (13, 9), (17, 9)]
    for step in range(26):
        y = 0.72 * step
        if abs(y - 9) > 1.9:
            drawing.rock(15 + math.sin(y / 2) * 0.8, y, random.uniform(0.7, 1), random.uniform(0, 6), 0.15)
    for _ in range(75):
        x, y, radius = random.uniform(0, 30), random.uniform(0, 18), 0.15 + 0.7 * random.random() ** 3
        if all(math.dist((x, y), spot) > radius + 1.4 for spot in clear):
            drawing.rock(x, y, radius, random.uniform(0, 6), 0.15)
    return drawing


def save_warehouse_lanes() -> None:
    """A Nav2 route graph: three two-way cross aisles, six aisles that are one-way in turn, and a parking bay."""
    points = [[x, round(1.2 + 3.1 * row, 1)] for row in range(6) for x in (5.0, 15.25, 26.0)] + [[1.5, 1.2]]
    across = [(node, node + 3) for node in range(15)] + [(18, 0)]
    aisles = [(node, node + 1) if node // 3 % 2 == 0 else (node + 1, node) for node in range(18) if node % 3 < 2]
    parts: list[tuple[dict[str, object], dict[str, object]]] = [
        ({"frame": "map"}, {"type": "Point", "coordinates": point}) for point in points
    ]
    for start, end in across + [(end, start) for start, end in across] + aisles:
        line = {"type": "LineString", "coordinates": [points[start], points[end]]}
        parts.append(({"startid": start, "endid": end}, dict(line)))
    features = [
        json.dumps({"type": "Feature", "properties": {"id": number} | properties, "geometry": geometry})
        for number, (properties, geometry) in enumerate(parts)
    ]
    text = '{"type": "FeatureCollection", "features": [\n' + ",\n".join(features) + "\n]}\n"
    Path(__file__).with_name("warehouse.geojson").write_text(text)


if __name__ == "__main__":
    for draw in hospital, warehouse, rover:
        draw().save(draw.__name__)
    save_warehouse_lanes()
