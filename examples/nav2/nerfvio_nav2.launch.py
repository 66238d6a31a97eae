"""Starts Nav2 with a box in AMCL's place. It has not been run against ROS itself.

ros2 launch nerfvio_nav2.launch.py map:=/path/site.yaml params_file:=/path/nav2_params.yaml
"""

from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node


def generate_launch_description() -> LaunchDescription:
    # Unlike bringup_launch.py, this one starts neither AMCL nor a map server.
    navigation = Path(get_package_share_directory("nav2_bringup"), "launch/navigation_launch.py")
    return LaunchDescription(
        [
            DeclareLaunchArgument("map", description="The grid of 'nerfvio export --grid'"),
            DeclareLaunchArgument("params_file", description="The robot's Nav2 parameters"),
            Node(
                package="nav2_map_server",
                executable="map_server",
                name="map_server",
                parameters=[{"yaml_filename": LaunchConfiguration("map")}],
            ),
            Node(
                package="nav2_lifecycle_manager",
                executable="lifecycle_manager",
                name="lifecycle_manager_map",
                parameters=[{"autostart": True, "node_names": ["map_server"]}],
            ),
            IncludeLaunchDescription(
                PythonLaunchDescriptionSource(str(navigation)),
                launch_arguments=[("params_file", LaunchConfiguration("params_file"))],
            ),
        ]
    )
