#!/bin/sh
# Installed once for each node, under its name, where ros2 launch and ros2 run look for it.
python="${0%/lib/driver_vitals/*}/bin/python3"
[ -x "$python" ] || python=python3
exec "$python" -m driver_vitals.ros "${0##*/}" "$@"
