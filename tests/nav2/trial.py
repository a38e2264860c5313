"""Drives one mission of missions.yaml on Nav2, and keeps what happened."""

import json
import math
import time

import rclpy
from action_msgs.msg import GoalStatus, GoalStatusArray
from body import Body
from ctpo_planner.srv import FinishEvent
from harness import LATCHED, Planner, points
from maps import map_file, mask_file
from simulator import LASER_RANGE, Simulator
from stack import Stack, outline

ENDINGS = {"completed", "missed", "failed", "cancelled"}
# The speeds and overheads of docs/nav2.md. Those for MPPI are in config/nav2.yaml.
PACES = {"rpp": [0.46, 0.8], "dwb": [0.28, 2.0]}
# What else that page advises.
ADVISED = {"dwb": {"mission__clearance": 0.5}}


class Trial:
    def __init__(self, folder):
        self.folder, self.planner = folder, Planner(namespace="/")
        self.stack = Stack(self.planner.node, folder)
        self.robot, self.aborted, self.poses, self.confirmed = None, set(), {}, set()

    def start_nav2(self, mission, controller):
        self.stack.use_sim_time = "clock_rate" in mission
        self.stack.start_map_server(map_file(mission, self.folder))
        for kind, settings in mission.get("filters", {}).items():
            self.stack.start_filter(kind, mask_file(kind, settings, self.folder), settings)
        self.robot = Simulator(self.planner.node, mission)
        if mission.get("amcl"):
            self.stack.start_amcl(mission["pose"], LASER_RANGE)
        self.stack.start_controller(controller, mission.get("controller_server", {}), mission.get("footprint"))
        self.stack.start_behavior_server()
        self.planner.node.create_subscription(GoalStatusArray, "follow_path/_action/status", self.note, LATCHED)

    def note(self, statuses):
        aborted = (goal for goal in statuses.status_list if goal.status == GoalStatus.STATUS_ABORTED)
        self.aborted |= {bytes(goal.goal_info.goal_id.uuid) for goal in aborted}

    def drive(self, mission, controller):
        """Gives the plan that the robot set out with, and the last progress."""
        self.start_nav2(mission, controller)
        topic = self.stack.start_global_costmap() if mission.get("plan_on") == "global costmap" else "/map"
        pace = (PACES | mission.get("pace", {})).get(controller, [])
        parameters = dict(zip(["robot__speed", "robot__leg_overhead"], pace, strict=False))
        parameters |= ADVISED.get(controller, {})
        if "footprint" in mission:
            parameters["robot__footprint"] = f"'{outline(*mission['footprint'])}'"
        parameters |= {"use_sim_time": self.stack.use_sim_time} | mission.get("parameters", {})
        self.planner.start("-r", f"map:={topic}", config="nav2.yaml", **parameters)
        self.planner.send(mission["task"])
        plan = self.planner.wait("plan", lambda plan: plan.legs)
        self.script, self.last_cue = list(mission.get("meanwhile", [])), 0.0
        self.confirmations, self.working_since = mission.get("confirmed_after", {}), {}
        reply = self.planner.call("start")
        assert reply.success, reply.message
        deadline, end = self.robot.now + 3 * plan.makespan + 120, None
        while not end:
            assert self.robot.now < deadline, f"the mission does not end: {self.planner.heard['progress'][-1].message}"
            rclpy.get_global_executor().spin_once(timeout_sec=1)
            end = self.follow()
        return plan, end

    def follow(self):
        assert self.planner.process.poll() is None, "the node has died"
        progress = self.planner.heard["progress"][-1]
        if progress.state == "idle":
            return None
        since_report = self.robot.now - progress.header.stamp.sec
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
        elif what == "initialpose":
            self.robot.set_initial_pose(*values)
        elif what == "kidnap":
            self.robot.body = Body(*values)
        elif what == "scans":
            self.robot.is_scanning = bool(values[0])
        elif what == "freeze":
            self.robot.frozen_until = time.monotonic() + values[0]
        elif what == "life":
            self.stack.change_state("controller_server", *values)
        else:
            reply = self.planner.call(what)
            assert reply.success, reply.message

    def work(self, event, now):
        self.poses[event] = self.robot.track[-1][:3]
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
