"""Starts the installed Nav2 with its own default parameters: map server, controller server and global costmap."""

import os
import signal
import subprocess
from pathlib import Path

import yaml
from harness import spin_for, until
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState

PACKAGES = [
    "nav2_bringup",
    "nav2_controller",
    "nav2_costmap_2d",
    "nav2_map_server",
    "nav2_mppi_controller",
    "nav2_regulated_pure_pursuit_controller",
]
PURE_PURSUIT = {"plugin": "nav2_regulated_pure_pursuit_controller::RegulatedPurePursuitController"}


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

    def start_map_server(self, map_file):
        parameters = {"map_server": {"ros__parameters": {"yaml_filename": str(map_file)}}}
        self.start("nav2_map_server", "map_server", "map_server", parameters)

    def start_controller(self, controller, changes):
        parameters = {name: self.defaults[name] for name in ("controller_server", "local_costmap")}
        server = parameters["controller_server"]["ros__parameters"]
        if controller == "rpp":
            server["FollowPath"] = PURE_PURSUIT
        server.update(changes)
        self.start("nav2_controller", "controller_server", "controller_server", parameters)

    def start_global_costmap(self):
        """Nav2 runs it inside its planner server, which is not needed here. It gives the costmap's topic."""
        parameters = {"/**": self.defaults["global_costmap"]["global_costmap"]}
        self.start("nav2_costmap_2d", "nav2_costmap_2d", "costmap", parameters)
        return "/costmap"

    def start(self, package, executable, name, parameters):
        file = self.folder / f"{executable}.yaml"
        file.write_text(yaml.safe_dump(parameters))
        program = prefix_of(package) / "lib" / package / executable
        with (self.folder / f"{executable}.log").open("w") as log:
            self.processes.append(subprocess.Popen([program, "--ros-args", "--params-file", file], stderr=log))
        for transition in Transition.TRANSITION_CONFIGURE, Transition.TRANSITION_ACTIVATE:
            reply = self.change_state(name, transition)
            until(reply.done, f"{name} to change its state")
            assert reply.result().success, f"{name} did not start; its log is in {self.folder}"

    def change_state(self, name, transition):
        if name not in self.clients:
            self.clients[name] = self.node.create_client(ChangeState, f"/{name}/change_state")
            until(self.clients[name].service_is_ready, name)
            spin_for(0.5)
        return self.clients[name].call_async(ChangeState.Request(transition=Transition(id=transition)))

    def close(self):
        for process in self.processes:
            process.send_signal(signal.SIGKILL)
            process.wait()
