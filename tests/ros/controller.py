"""A stand-in for Nav2's controller: it follows a path, publishes tf and, as Nav2 does, checks only the last pose."""

import math

import rclpy
from harness import LATCHED, points, transform
from nav2_msgs.action import FollowPath
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future
from tf2_msgs.msg import TFMessage

PERIOD, TOLERANCE = 0.02, 0.15


class Controller:
    def __init__(self, planner, position=(0.55, 0.55), speed=3.0):
        self.position, self.speed, self.track = position, speed, [position]
        self.goals, self.endings, self.active, self.ahead = [], [], None, []
        self.rejections, self.frozen = 0, False
        node = planner.node
        self.tf = node.create_publisher(TFMessage, "tf", 10)
        fixed = [transform("map", "odom", 1, 1), transform("base_footprint", "base_link")]
        node.create_publisher(TFMessage, "tf_static", LATCHED).publish(TFMessage(transforms=fixed))
        node.create_timer(PERIOD, self.tick)
        self.server = ActionServer(
            node,
            FollowPath,
            "follow_path",
            self.follow,
            goal_callback=self.judge,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
            callback_group=ReentrantCallbackGroup(),
        )

    def judge(self, _):
        self.rejections -= 1
        return GoalResponse.REJECT if self.rejections >= 0 else GoalResponse.ACCEPT

    async def follow(self, handle):
        self.end("abort")
        ended = Future(executor=rclpy.get_global_executor())
        self.goals.append((handle.request.path, self.position))
        self.active, self.ahead = (handle, ended), points(handle.request.path)
        getattr(handle, await ended)()
        return FollowPath.Result()

    def end(self, how):
        if self.active:
            self.endings.append(how)
            self.active[1].set_result(how)
        self.active = None

    def tick(self):
        x, y = self.position
        self.tf.publish(TFMessage(transforms=[transform("odom", "base_footprint", x - 1, y - 1)]))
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

    def visited(self, x, y):
        return any(math.dist(point, (x, y)) <= TOLERANCE + 0.1 for point in self.track)
