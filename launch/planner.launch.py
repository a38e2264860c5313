"""Runs the planner beside a robot stack."""

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.substitutions import FindPackageShare


def planner(context: LaunchContext) -> list[Node]:
    map_topic = LaunchConfiguration("map_topic")
    use_sim_time = LaunchConfiguration("use_sim_time")
    parameters = [LaunchConfiguration("params_file")]
    # Only one that is given may override the parameter file.
    if use_sim_time.perform(context):
        parameters.append({"use_sim_time": ParameterValue(use_sim_time, value_type=bool)})
    node = Node(
        package="ctpo_planner",
        executable="planner_node",
        name="ctpo_planner",
        namespace=LaunchConfiguration("namespace"),
        parameters=parameters,
        # As in Nav2's bringup, each namespace has a tf tree of its own.
        remappings=[
            ("/tf", "tf"),
            ("/tf_static", "tf_static"),
            ("map", map_topic),
            ("map_updates", [map_topic, "_updates"]),
        ],
        output="screen",
    )
    return [node]


def generate_launch_description() -> LaunchDescription:
    defaults = PathJoinSubstitution([FindPackageShare("ctpo_planner"), "config", "params.yaml"])
    return LaunchDescription(
        [
            DeclareLaunchArgument("namespace", default_value="", description="The robot's namespace"),
            DeclareLaunchArgument("params_file", default_value=defaults, description="The node's parameters"),
            DeclareLaunchArgument("map_topic", default_value="map", description="A map, or a costmap"),
            DeclareLaunchArgument("use_sim_time", default_value="", description="As in the parameter file if empty"),
            OpaqueFunction(function=planner),
        ]
    )
