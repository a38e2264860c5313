"""The map and the masks of a mission of missions.yaml, as files for Nav2's map server."""

import numpy as np
import yaml
from harness import ROOT
from stack import bringup_file

RESOLUTION, FREE, OCCUPIED = 0.05, 254, 0


def named_file(name):
    return bringup_file(name.removeprefix("nav2:")) if name.startswith("nav2:") else ROOT / name


def write(pixels, file, mode="trinary"):
    """The first row of the pixels is the lowest."""
    height, width = pixels.shape
    image = file.with_suffix(".pgm")
    image.write_bytes(f"P5\n{width} {height}\n255\n".encode() + pixels[::-1].astype(np.uint8).tobytes())
    description = {"image": image.name, "resolution": RESOLUTION, "origin": [0.0, 0.0, 0.0], "mode": mode}
    file.write_text(yaml.safe_dump(description | {"negate": 0, "occupied_thresh": 0.65, "free_thresh": 0.196}))
    return file


def painted(rectangles, background, value):
    """A fifth number of a rectangle replaces the value."""
    size = [round((max(rectangle[side] for rectangle in rectangles) + 0.5) / RESOLUTION) for side in (3, 2)]
    pixels = np.full(size, background)
    for rectangle in rectangles:
        left, bottom, right, top = (round(metres / RESOLUTION) for metres in rectangle[:4])
        pixels[bottom:top, left:right] = rectangle[4] if len(rectangle) > 4 else value
    return pixels


def map_file(mission, folder):
    if "free" in mission:
        return write(painted(mission["free"], OCCUPIED, FREE), folder / "map.yaml")
    if "rows" in mission:
        # Each character is a square of 20 cm, and so 4 cells on a side.
        squares = [[OCCUPIED if mark == "#" else FREE for mark in row] for row in mission["rows"].split()]
        return write(np.kron(squares[::-1], np.ones((4, 4))), folder / "map.yaml")
    return named_file(mission["map"])


def mask_file(kind, mask, folder):
    if "mask" in mask:
        return named_file(mask["mask"])
    return write(painted(mask["rects"], 0, 100), folder / f"{kind}.yaml", mode="raw")
