"""Serves an example map, plans its mission, lets a simulated robot carry it out, and opens RViz."""

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.substitutions import FindPackageShare

# The demo starts by itself, so it must share no name with a real robot on the same network.
SEALED_OFF = {
    "namespace": "ctpo_demo",
    "remappings": [("/tf", "tf"), ("/tf_static", "tf_static"), ("/clock", "clock"), ("/diagnostics", "diagnostics")],
}


def generate_launch_description() -> LaunchDescription:
    share = FindPackageShare("ctpo_planner")
    task = [PathJoinSubstitution([share, "examples", LaunchConfiguration("example")]), ".yaml"]
    parameters = [
        PathJoinSubstitution([share, "config", "demo.yaml"]),
        {
            "task_file": ParameterValue(task, value_type=str),
            "mission.drive": ParameterValue(LaunchConfiguration("drive"), value_type=bool),
            "mission.autostart": ParameterValue(LaunchConfiguration("drive"), value_type=bool),
        },
    ]
    return LaunchDescription(
        [
            DeclareLaunchArgument(
                "example", default_value="hospital", choices=["hospital", "warehouse", "rover", "meals", "lanes"]
            ),
            DeclareLaunchArgument("drive", default_value="true", description="Carry the plan out; needs nav2_msgs"),
            DeclareLaunchArgument("rviz", default_value="true"),
            Node(package="ctpo_planner", executable="demo_world", arguments=[task], output="screen", **SEALED_OFF),
            Node(
                package="ctpo_planner", executable="planner_node", parameters=parameters, output="screen", **SEALED_OFF
            ),
            Node(
                package="rviz2",
                executable="rviz2",
                arguments=["-d", PathJoinSubstitution([share, "config", "planner.rviz"])],
                parameters=[{"use_sim_time": True}],
                condition=IfCondition(LaunchConfiguration("rviz")),
                **SEALED_OFF,
            ),
        ]
    )
