"""Stand-ins for Nav2's controller server. Each serves FollowPath, publishes tf and checks only a path's last pose."""

import math

import rclpy
import rclpy.clock
from body import RADIUS, Body, Surroundings, wrapped, yaw_of
from builtin_interfaces.msg import Time
from harness import LATCHED, points, transform
from nav2_msgs.action import FollowPath
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future
from rosgraph_msgs.msg import Clock
from tf2_msgs.msg import TFMessage

PERIOD, TOLERANCE = 0.02, 0.15
STEADY = rclpy.clock.Clock(clock_type=rclpy.clock.ClockType.STEADY_TIME)


def stamp(seconds):
    return Time(sec=int(seconds), nanosec=int(seconds % 1 * 1e9))


class Server:
    """The action, with the faults that a test may ask for. A subclass has `position`, and `tick` moves it."""

    def __init__(self, planner, period):
        self.requests, self.goals, self.endings, self.active, self.ahead = [], [], [], None, []
        self.rejections, self.frozen, self.refuses_cancels, self.sends_tf = 0, False, False, True
        self.track = [self.position]
        self.node = planner.node
        self.tf = self.node.create_publisher(TFMessage, "tf", 10)
        self.node.create_timer(period, self.tick, clock=STEADY)
        self.server = ActionServer(
            self.node,
            FollowPath,
            "follow_path",
            self.follow,
            goal_callback=self.judge,
            cancel_callback=lambda _: CancelResponse.REJECT if self.refuses_cancels else CancelResponse.ACCEPT,
            callback_group=ReentrantCallbackGroup(),
        )

    def judge(self, request):
        self.requests.append(request)
        self.rejections -= 1
        return GoalResponse.REJECT if self.rejections >= 0 else GoalResponse.ACCEPT

    async def follow(self, handle):
        self.end("abort")
        ended = Future(executor=rclpy.get_global_executor())
        self.goals.append((handle.request.path, self.position))
        self.active, self.ahead = (handle, ended), points(handle.request.path)
        how, error_code = await ended
        getattr(handle, how)()
        return FollowPath.Result(error_code=error_code)

    def end(self, how, error_code=0):
        if self.active:
            self.endings.append(how)
            self.active[1].set_result((how, error_code))
        self.active = None

    def visited(self, x, y):
        return any(math.dist(point, (x, y)) <= TOLERANCE + 0.1 for point in self.track)


class Controller(Server):
    """It follows a path exactly, at a set speed."""

    def __init__(self, planner, position=(0.55, 0.55), speed=3.0):
        self.position, self.speed, self.stamp = position, speed, Time()
        super().__init__(planner, PERIOD)
        fixed = [transform("map", "odom", 1, 1), transform("base_footprint", "base_link")]
        self.node.create_publisher(TFMessage, "tf_static", LATCHED).publish(TFMessage(transforms=fixed))

    def tick(self):
        x, y = self.position
        if self.sends_tf:
            moving = transform("odom", "base_footprint", x - 1, y - 1)
            moving.header.stamp = self.stamp
            self.tf.publish(TFMessage(transforms=[moving]))
        if not self.active or self.frozen:
            return
        if self.active[0].is_cancel_requested:
            self.end("canceled")
        elif math.dist(self.position, points(self.active[0].request.path)[-1]) <= TOLERANCE:
            self.end("succeed")
        else:
            reach = self.speed * PERIOD
            while self.ahead and (gap := math.dist(self.position, self.ahead[0])) <= reach:
                reach, self.position = reach - gap, self.ahead.pop(0)
            if self.ahead:
                self.position = tuple(
                    a + (b - a) * reach / gap for a, b in zip(self.position, self.ahead[0], strict=True)
                )
            self.track.append(self.position)
            self.active[0].publish_feedback(FollowPath.Feedback(speed=self.speed))


class PurePursuit(Server):
    """It does what Nav2's pure pursuit was seen to: it accelerates, turns on the spot, cuts corners, stops short, and
    aborts if it is about to come too near to something. It keeps a simulated clock, which runs faster than life."""

    STEP, SPEED, TURN_RATE = 0.05, 0.5, 1.8
    LOOK_AHEAD, SHARPEST_START, GOAL_TOLERANCE = 0.6, 0.785, 0.25

    def __init__(self, planner, world, pose):
        self.body, self.surroundings, self.time = Body(*pose), Surroundings(world), 100.0
        self.least_clearance = math.inf
        super().__init__(planner, 0.01)
        self.clock = self.node.create_publisher(Clock, "clock", 1)

    @property
    def position(self):
        return self.body.position

    def tick(self):
        self.time += self.STEP
        self.clock.publish(Clock(clock=stamp(self.time)))
        self.body.move(*self.control(), self.STEP)
        self.track.append(self.position)
        self.least_clearance = min(self.least_clearance, self.surroundings.clearance(self.position))
        if self.sends_tf:
            self.tf.publish(TFMessage(transforms=[self.body.transform("map", "base_link", stamp(self.time))]))

    def control(self):
        if self.active and self.active[0].is_cancel_requested:
            self.end("canceled")
        if not self.active:
            return 0.0, 0.0
        self.active[0].publish_feedback(FollowPath.Feedback(speed=self.body.speed))
        if math.dist(self.position, self.ahead[-1]) <= self.GOAL_TOLERANCE:
            error = wrapped(yaw_of(self.active[0].request.path.poses[-1].pose.orientation) - self.body.yaw)
            if abs(error) > self.GOAL_TOLERANCE:
                return self.turn(error)
            self.end("succeed")
            return 0.0, 0.0
        return self.pursue()

    def turn(self, error):
        return 0.0, max(-self.TURN_RATE, min(self.TURN_RATE, 2 * error))

    def pursue(self):
        nearest = min(range(min(30, len(self.ahead))), key=lambda index: math.dist(self.position, self.ahead[index]))
        del self.ahead[:nearest]
        x, y = next((p for p in self.ahead if math.dist(self.position, p) >= self.LOOK_AHEAD), self.ahead[-1])
        distance = math.dist(self.position, (x, y))
        error = wrapped(math.atan2(y - self.body.y, x - self.body.x) - self.body.yaw)
        if abs(error) > self.SHARPEST_START:
            return self.turn(error)
        speed = self.SPEED * min(1.0, distance / self.LOOK_AHEAD)
        command = speed, speed * 2 * math.sin(error) / distance
        ghost = Body(*self.position, self.body.yaw)
        ghost.speed, ghost.turn_rate = command
        for _ in range(8):
            ghost.move(*command, 0.12)
            if self.surroundings.clearance(ghost.position) < RADIUS + 0.03:
                self.end("abort", FollowPath.Result.PATIENCE_EXCEEDED)
                return 0.0, 0.0
        return command
