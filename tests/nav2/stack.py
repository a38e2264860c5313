"""Starts the servers of the installed Nav2 that a mission needs, with Nav2's own default parameters."""

import json
import os
import signal
import subprocess
import time
from pathlib import Path

import yaml
from harness import spin_for, until
from lifecycle_msgs.msg import State, Transition
from lifecycle_msgs.srv import ChangeState, GetState

PACKAGES = [
    "dwb_core",
    "dwb_critics",
    "dwb_plugins",
    "nav2_amcl",
    "nav2_behaviors",
    "nav2_bringup",
    "nav2_controller",
    "nav2_costmap_2d",
    "nav2_map_server",
    "nav2_mppi_controller",
    "nav2_regulated_pure_pursuit_controller",
]
START_UP = [
    (Transition.TRANSITION_CONFIGURE, State.PRIMARY_STATE_INACTIVE),
    (Transition.TRANSITION_ACTIVATE, State.PRIMARY_STATE_ACTIVE),
]
PURE_PURSUIT = {"plugin": "nav2_regulated_pure_pursuit_controller::RegulatedPurePursuitController"}
# The values that TurtleBot3 has on Jazzy, where they are not DWB's defaults.
DWB = {
    "plugin": "dwb_core::DWBLocalPlanner",
    **{"max_vel_x": 0.3, "max_speed_xy": 0.3, "max_vel_theta": 1.0},
    **{"acc_lim_x": 3.0, "decel_lim_x": -2.5, "acc_lim_theta": 3.2, "decel_lim_theta": -3.2},
    **{"vy_samples": 0, "vtheta_samples": 40, "sim_time": 1.5, "linear_granularity": 0.05},
    **{"transform_tolerance": 0.2, "xy_goal_tolerance": 0.05},
    "critics": ["RotateToGoal", "Oscillation", "BaseObstacle", "GoalAlign", "PathAlign", "PathDist", "GoalDist"],
    "RotateToGoal": {"scale": 32.0},
    "BaseObstacle": {"scale": 0.02},
    "GoalAlign": {"scale": 24.0, "forward_point_distance": 0.1},
    "PathAlign": {"scale": 32.0, "forward_point_distance": 0.1},
    "PathDist": {"scale": 32.0},
    "GoalDist": {"scale": 24.0},
}
DWB_SERVER = {"controller_frequency": 10.0, "progress_checker": {"required_movement_radius": 0.1}}
# Without these, MPPI and DWB check only the robot's centre.
FOR_A_FOOTPRINT = {
    "mppi": {"CostCritic": {"consider_footprint": True}},
    "dwb": {"critics": [*DWB["critics"], "ObstacleFootprint"], "ObstacleFootprint": {"scale": 0.02}},
}


def merge(parameters, changes):
    for name, value in changes.items():
        if isinstance(value, dict):
            merge(parameters.setdefault(name, {}), value)
        else:
            parameters[name] = value


def outline(length, width):
    """A rectangular footprint, as Nav2 and the node take it."""
    return str([[x * length / 2, y * width / 2] for x, y in [(1, 1), (1, -1), (-1, -1), (-1, 1)]])


def prefix_of(package):
    prefixes = map(Path, os.environ.get("AMENT_PREFIX_PATH", "").split(":"))
    return next((p for p in prefixes if (p / "share/ament_index/resource_index/packages" / package).exists()), None)


def absent_packages():
    return [package for package in PACKAGES if not prefix_of(package)]


def bringup_file(name):
    return prefix_of("nav2_bringup") / "share/nav2_bringup" / name


class Stack:
    def __init__(self, node, folder):
        self.node, self.folder, self.processes, self.clients = node, folder, [], {}
        self.defaults = yaml.safe_load(bringup_file("params/nav2_params.yaml").read_text())
        self.use_sim_time = False
        self.local_costmap = self.defaults["local_costmap"]["local_costmap"]["ros__parameters"]
        self.global_costmap = self.defaults["global_costmap"]["global_costmap"]["ros__parameters"]

    def start_map_server(self, map_file, name="map_server", topic="map"):
        parameters = {name: {"ros__parameters": {"yaml_filename": str(map_file), "topic_name": topic}}}
        self.start("nav2_map_server", "map_server", name, parameters)

    def start_filter(self, kind, mask_file, settings):
        """The controller must be started after it."""
        topic, info = f"/{kind}_filter_mask", f"/{kind}_costmap_filter_info"
        self.start_map_server(mask_file, f"{kind}_mask_server", topic)
        values = {"filter_info_topic": info, "mask_topic": topic, "type": settings.get("type", 0)}
        values |= {"base": float(settings.get("base", 0)), "multiplier": float(settings.get("multiplier", 1))}
        name = f"{kind}_info_server"
        self.start("nav2_map_server", "costmap_filter_info_server", name, {name: {"ros__parameters": values}})
        for costmap in self.local_costmap, self.global_costmap:
            costmap.setdefault("filters", []).append(kind)
            plugin = f"nav2_costmap_2d::{kind.capitalize()}Filter"
            costmap[kind] = {"plugin": plugin, "filter_info_topic": info, "speed_limit_topic": "/speed_limit"}

    def start_amcl(self, pose, laser_range):
        initial_pose = dict(zip(["x", "y", "yaw"], map(float, pose), strict=True))
        changes = {"set_initial_pose": True, "initial_pose": initial_pose, "laser_max_range": laser_range}
        merge(self.defaults["amcl"]["ros__parameters"], changes)
        self.start("nav2_amcl", "amcl", "amcl", {"amcl": self.defaults["amcl"]})

    def start_controller(self, controller, changes, footprint):
        server = self.defaults["controller_server"]["ros__parameters"]
        server["FollowPath"]["visualize"] = False
        if controller != "mppi":
            server["FollowPath"] = {}
            merge(server, {"FollowPath": PURE_PURSUIT} if controller == "rpp" else {"FollowPath": DWB} | DWB_SERVER)
        if footprint:
            self.local_costmap["footprint"] = self.global_costmap["footprint"] = outline(*footprint)
            merge(server["FollowPath"], FOR_A_FOOTPRINT.get(controller, {}))
        merge(server, changes)
        parameters = {name: self.defaults[name] for name in ("controller_server", "local_costmap")}
        self.start("nav2_controller", "controller_server", "controller_server", parameters)

    def start_behavior_server(self):
        self.defaults["behavior_server"]["ros__parameters"]["behavior_plugins"] = ["spin", "backup", "wait"]
        parameters = {"behavior_server": self.defaults["behavior_server"]}
        self.start("nav2_behaviors", "behavior_server", "behavior_server", parameters)

    def start_global_costmap(self):
        """Nav2 runs it inside its planner server, which is not needed here. It gives the costmap's topic."""
        parameters = {"/**": self.defaults["global_costmap"]["global_costmap"]}
        self.start("nav2_costmap_2d", "nav2_costmap_2d", "costmap", parameters)
        return "/costmap"

    def start(self, package, executable, name, parameters):
        file = self.folder / f"{name}.yaml"
        # The way through JSON leaves no shared values, for which YAML would have aliases that ROS cannot read.
        file.write_text(yaml.safe_dump(json.loads(json.dumps(parameters))))
        command = [prefix_of(package) / "lib" / package / executable, "--ros-args", "--params-file", file]
        command += ["-p", f"use_sim_time:={self.use_sim_time}"]
        if package == "nav2_map_server":
            command += ["-r", f"__node:={name}"]
        with (self.folder / f"{name}.log").open("w") as log:
            self.processes.append(subprocess.Popen(command, stderr=log))
        for transition, state in START_UP:
            self.change_state(name, transition)
            until(lambda state=state: self.state_of(name) == state, f"{name} to start; its log is in {self.folder}")

    def state_of(self, name):
        """None if no answer comes soon, as DDS may lose a new service's first answers."""
        reply, end = self.client(GetState, f"/{name}/get_state").call_async(GetState.Request()), time.monotonic() + 2
        spin_for(0.1)
        until(lambda: reply.done() or time.monotonic() > end)
        return reply.result().current_state.id if reply.done() else None

    def change_state(self, name, transition):
        request = ChangeState.Request(transition=Transition(id=transition))
        self.client(ChangeState, f"/{name}/change_state").call_async(request)

    def client(self, kind, service):
        if service not in self.clients:
            self.clients[service] = self.node.create_client(kind, service)
            until(self.clients[service].service_is_ready, service)
            spin_for(0.3)
        return self.clients[service]

    def close(self):
        for process in self.processes:
            process.send_signal(signal.SIGKILL)
            process.wait()
