"""The monitor on a serial seat sensor. It only observes unless actuate:=true.

List the arguments with: ros2 launch driver_vitals vehicle.launch.py --show-args
"""

from launch import LaunchDescription

from driver_vitals.ros.startup.launching import describe


def generate_launch_description() -> LaunchDescription:
    return describe("vehicle")
