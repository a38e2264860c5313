"""Drives one mission of missions.yaml on Nav2, and keeps what happened."""

import json
import math

import yaml
from action_msgs.msg import GoalStatus, GoalStatusArray
from ctpo_planner.srv import FinishEvent
from harness import LATCHED, ROOT, Planner, points, until
from simulator import Simulator
from stack import Stack, bringup_file

ENDINGS = {"completed", "missed", "failed", "cancelled"}
# The speeds and overheads of docs/nav2.md. Those for MPPI are in config/nav2.yaml.
PACES = {"rpp": [0.46, 0.8]}


def map_file(mission, folder):
    if "rows" not in mission:
        name = mission["map"]
        return bringup_file(name.removeprefix("nav2:")) if name.startswith("nav2:") else ROOT / name
    # Each character is a square of 20 cm, and so 4 cells on a side.
    rows = [bytes(0 if mark == "#" else 254 for mark in row for _ in range(4)) for row in mission["rows"].split()]
    pixels = b"".join(row * 4 for row in rows)
    (folder / "map.pgm").write_bytes(f"P5\n{len(rows[0])} {4 * len(rows)}\n255\n".encode() + pixels)
    description = {"image": "map.pgm", "resolution": 0.05, "origin": [0.0, 0.0, 0.0], "negate": 0}
    (folder / "map.yaml").write_text(yaml.safe_dump(description | {"occupied_thresh": 0.65, "free_thresh": 0.196}))
    return folder / "map.yaml"


class Trial:
    def __init__(self, folder):
        self.folder, self.planner = folder, Planner(namespace="/")
        self.stack = Stack(self.planner.node, folder)
        self.robot, self.aborted, self.headings, self.confirmed = None, set(), {}, set()

    def start_nav2(self, mission, controller):
        self.stack.start_map_server(map_file(mission, self.folder))
        self.robot = Simulator(self.planner.node, mission["pose"])
        self.stack.start_controller(controller, mission.get("controller_server", {}))
        self.planner.node.create_subscription(GoalStatusArray, "follow_path/_action/status", self.note, LATCHED)

    def note(self, statuses):
        aborted = (goal for goal in statuses.status_list if goal.status == GoalStatus.STATUS_ABORTED)
        self.aborted |= {bytes(goal.goal_info.goal_id.uuid) for goal in aborted}

    def drive(self, mission, controller):
        """Gives the plan that the robot set out with, and the last progress."""
        self.start_nav2(mission, controller)
        topic = self.stack.start_global_costmap() if mission.get("plan_on") == "global costmap" else "/map"
        pace = (PACES | mission.get("pace", {})).get(controller, [])
        parameters = dict(zip(["robot__speed", "robot__leg_overhead"], pace, strict=False)) | mission.get(
            "parameters", {}
        )
        self.planner.start("-r", f"map:={topic}", config="nav2.yaml", **parameters)
        self.planner.send(mission["task"])
        plan = self.planner.wait("plan", lambda plan: plan.legs)
        self.script, self.last_cue = list(mission.get("meanwhile", [])), 0.0
        self.confirmations, self.working_since = mission.get("confirmed_after", {}), {}
        reply = self.planner.call("start")
        assert reply.success, reply.message
        return plan, until(self.follow, "the mission to end", patience=3 * plan.makespan + 120)

    def follow(self):
        assert self.planner.process.poll() is None, "the node has died"
        progress = self.planner.heard["progress"][-1]
        if progress.state == "idle":
            return None
        since_report = self.planner.node.get_clock().now().nanoseconds / 1e9 - progress.header.stamp.sec
        now = progress.time + since_report - progress.header.stamp.nanosec / 1e9
        if self.script and self.is_due(self.script[0][0], now):
            self.last_cue = now
            self.act(*self.script.pop(0)[1:])
        if progress.state == "working":
            self.work(progress.current_event, now)
        return progress if progress.state in ENDINGS else None

    def is_due(self, cue, now):
        if isinstance(cue, list):
            return math.dist(self.robot.body.position, cue[:2]) <= cue[2]
        return now >= (self.last_cue + float(cue) if isinstance(cue, str) else cue)

    def act(self, what, *values):
        if what == "obstacles":
            self.robot.surroundings.discs = [values[first : first + 3] for first in range(0, len(values), 3)]
        elif what == "life":
            self.stack.change_state("controller_server", *values)
        else:
            reply = self.planner.call(what)
            assert reply.success, reply.message

    def work(self, event, now):
        self.headings[event] = self.robot.body.yaw
        began = self.working_since.setdefault(event, now)
        if event not in self.confirmed and now >= began + self.confirmations.get(event, math.inf):
            self.confirmed.add(event)
            assert self.planner.call("finish_event", FinishEvent.Request(name=event)).success

    def close(self):
        """It leaves the track and the goals beside Nav2's logs, to be looked at after a failure."""
        goals = [points(path) for path in self.planner.heard["eased_path"] if path.poses]
        (self.folder / "run.json").write_text(json.dumps({"track": self.robot and self.robot.track, "goals": goals}))
        self.stack.close()
        self.planner.close()
