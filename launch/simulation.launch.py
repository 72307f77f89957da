"""The monitor with a virtual driver and a simulated vehicle.

List the arguments with: ros2 launch driver_vitals simulation.launch.py --show-args
"""

from launch import LaunchDescription

from driver_vitals.ros.startup.launching import describe


def generate_launch_description() -> LaunchDescription:
    return describe("simulation")
