"""The monitor on a bag or a recording, given as path:=FILE. It never actuates unasked.

List the arguments with: ros2 launch driver_vitals replay.launch.py --show-args
"""

from launch import LaunchDescription

from driver_vitals.ros.startup.launching import describe


def generate_launch_description() -> LaunchDescription:
    return describe("replay")
