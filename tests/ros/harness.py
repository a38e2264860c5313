"""An rclpy client that starts the real node and talks to it over DDS. It shares no code with the node."""

import itertools
import os
import random
import signal
import subprocess
import time
from collections import defaultdict
from pathlib import Path as File

import rclpy
from ctpo_planner.action import RunMission
from ctpo_planner.msg import Plan, Progress, Status
from ctpo_planner.srv import FinishEvent, ForgetRegion, PlanTask, SkipEvent
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseArray, TransformStamped
from nav_msgs.msg import OccupancyGrid, Path
from rcl_interfaces.msg import Log
from rcl_interfaces.srv import GetParameters, SetParameters
from rclpy.action import ActionClient
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import Header, String
from std_srvs.srv import Trigger
from visualization_msgs.msg import MarkerArray

ROOT = File(__file__).resolve().parents[2]
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
HISTORY = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
OUTPUTS = {
    "status": Status,
    "plan": Plan,
    "path": Path,
    "eased_path": Path,
    "waypoints": PoseArray,
    "markers": MarkerArray,
    "progress": Progress,
}
SERVICES = {"plan_task": PlanTask, "finish_event": FinishEvent, "skip_event": SkipEvent, "forget_region": ForgetRegion}
NUMBERS = itertools.count()


def until(condition, what="the condition", patience=60):
    """Spins until the condition gives something true. The patience only ends a test that would hang."""
    deadline = time.monotonic() + patience
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what() if callable(what) else what}"
        rclpy.get_global_executor().spin_once(timeout_sec=0.01)
    return result


def spin_for(seconds):
    end = time.monotonic() + seconds
    until(lambda: time.monotonic() > end, patience=seconds + 60)


def grid(walls=(), width=60, height=40, resolution=0.1, origin=(0.0, 0.0), value=100):
    """A map with `value` in each (left, bottom, right, top) of cells."""
    message = OccupancyGrid(header=Header(frame_id="map"))
    message.info.width, message.info.height, message.info.resolution = width, height, resolution
    message.info.origin.position.x, message.info.origin.position.y = origin
    cells = [0] * (width * height)
    for left, bottom, right, top in walls:
        for row in range(bottom, top):
            cells[row * width + left : row * width + right] = [value] * (right - left)
    message.data = cells
    return message


def transform(parent, child, x=0.0, y=0.0, half_turn=False):
    message = TransformStamped(header=Header(frame_id=parent), child_frame_id=child)
    message.transform.translation.x, message.transform.translation.y = float(x), float(y)
    message.transform.rotation.z, message.transform.rotation.w = (1.0, 0.0) if half_turn else (0.0, 1.0)
    return message


def hard_task(name="hard"):
    """No solver proves this one within minutes."""
    rng = random.Random(1)
    lines = [f"name: {name}", "start: [0.05, 0.05]", "events:"]
    for index in range(150):
        after = [f"e{other}" for other in range(index) if rng.random() < 0.02]
        lines.append(f"  e{index}: {{at: [{rng.uniform(0, 5.9):.2f}, {rng.uniform(0, 3.9):.2f}], after: {after}}}")
    return "\n".join(lines)


def points(path):
    return [(round(pose.pose.position.x, 6), round(pose.pose.position.y, 6)) for pose in path.poses]


class Planner:
    """One node, in a namespace of its own, and all that it has published."""

    def __init__(self, namespace=None):
        self.namespace = namespace or f"/robot_{os.getpid()}_{next(NUMBERS)}"
        self.node = rclpy.create_node("client", namespace=self.namespace, start_parameter_services=False)
        rclpy.get_global_executor().add_node(self.node)
        self.process, self.heard = None, defaultdict(list)
        self.publishers, self.clients, self.listening = {}, {}, False

    def start(self, *arguments, listen=True, config="params.yaml", **parameters):
        command = ["planner_node", "--ros-args", "--params-file", str(ROOT / "config" / config), *arguments]
        for remap in f"__ns:={self.namespace}", "/tf:=tf", "/tf_static:=tf_static", "/clock:=clock":
            command += ["-r", remap]
        for name, value in parameters.items():
            command += ["-p", f"{name.replace('__', '.')}:={value}"]
        self.heard.clear()
        self.process = subprocess.Popen(command)
        if listen:
            self.listen()
        return self

    def listen(self, topics=OUTPUTS):
        for topic in topics if not self.listening else ():
            self.node.create_subscription(
                OUTPUTS[topic], f"ctpo_planner/{topic}", lambda m, t=topic: self.heard[t].append(m), HISTORY
            )
        self.listening = True
        for topic in "status", "progress":
            if topic in topics:
                self.wait(topic)

    def listen_to_log(self):
        """Gives a list that fills with the node's entries on /rosout."""
        log, name = [], self.namespace.strip("/") + ".ctpo_planner"
        self.node.create_subscription(Log, "/rosout", lambda entry: entry.name == name and log.append(entry), HISTORY)
        return log

    def listen_to_diagnostics(self):
        """Gives a function that waits until the "planner" or the "mission" has a level, with a text in its message."""
        heard = {}
        self.node.create_subscription(
            DiagnosticArray, "/diagnostics", lambda array: heard.update({one.name: one for one in array.status}), 10
        )

        def wait(part, level, text):
            name = f"{self.namespace.strip('/')}/ctpo_planner: {part}"
            until(lambda: name in heard and heard[name].level == level and text in heard[name].message, lambda: heard)

        return wait

    def stop(self, how=signal.SIGINT):
        self.process.send_signal(how)
        until(lambda: self.process.poll() is not None, "the node to exit")
        return self.process.returncode

    def close(self):
        if self.process and self.process.poll() is None:
            self.stop(signal.SIGKILL)
        rclpy.get_global_executor().remove_node(self.node)
        self.node.destroy_node()

    def publish(self, topic, message, latched=False):
        if topic not in self.publishers:
            publisher = self.node.create_publisher(type(message), topic, LATCHED if latched else 10)
            self.publishers[topic] = publisher
        if not latched and getattr(self.publishers[topic], "met", None) != self.process.pid:
            # A message sent before both sides have found each other is lost.
            until(self.publishers[topic].get_subscription_count, f"a subscriber to {topic}")
            spin_for(0.3)
            self.publishers[topic].met = self.process.pid
        self.publishers[topic].publish(message)

    def send_map(self, message):
        self.publish("map", message, latched=True)

    def send(self, task):
        for topic in "status", "plan", "path", "waypoints", "markers":
            self.heard[topic].clear()
        if isinstance(task, str):
            self.publish("ctpo_planner/task_yaml", String(data=task))
        else:
            self.publish("ctpo_planner/task", task)

    def wait(self, topic, condition=lambda _: True, **fields):
        def match():
            assert self.process.poll() is None, "the node has died"
            found = [
                m for m in self.heard[topic] if all(getattr(m, k) == v for k, v in fields.items()) and condition(m)
            ]
            return found[-1:]

        return until(match, lambda: f"{topic} {fields}; the last was {str(self.heard[topic][-1:])[:900]}")[0]

    def call(self, name, request=None):
        kind = SERVICES.get(name, Trigger)
        reply = self.call_async(kind, name, request or kind.Request())
        until(reply.done, f"a reply from {name}")
        return reply.result()

    def set(self, name, value):
        assert self.why_not_set(name, value) is None

    def why_not_set(self, name, value):
        request = SetParameters.Request(parameters=[Parameter(name, value=value).to_parameter_msg()])
        reply = self.call_async(SetParameters, "set_parameters", request)
        until(reply.done, f"{name} to be set")
        (result,) = reply.result().results
        return None if result.successful else result.reason

    def catch_up(self):
        """Takes in what the node has sent so far, which is here by the time that it has answered a call."""
        until(self.call_async(GetParameters, "get_parameters", GetParameters.Request()).done, "the node to answer")

    def call_async(self, kind, name, request):
        if name not in self.clients:
            self.clients[name] = self.node.create_client(kind, f"ctpo_planner/{name}")
            until(self.clients[name].service_is_ready, f"the service {name}")
            spin_for(0.2)
        return self.clients[name].call_async(request)


class Goals:
    """A client of the node's action."""

    def __init__(self, planner):
        self.client, self.feedback = ActionClient(planner.node, RunMission, "ctpo_planner/run_mission"), []
        until(self.client.server_is_ready, "the action")
        spin_for(0.3)

    def send(self, task):
        goal = RunMission.Goal(task_yaml=task) if isinstance(task, str) else RunMission.Goal(task=task)
        sent = self.client.send_goal_async(goal, lambda message: self.feedback.append(message.feedback))
        assert until(sent.result, "the goal to be accepted").accepted
        return sent.result()

    def result(self, handle):
        return until(handle.get_result_async().result, "the result")

    def cancel(self, handle):
        return until(handle.cancel_goal_async().result, "the answer to a cancel")
