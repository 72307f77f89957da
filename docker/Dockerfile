# Build from the repository's root: docker build -f docker/Dockerfile -t driver_vitals .
# Beside a Humble stack, add: --build-arg ROS_DISTRO=humble
ARG ROS_DISTRO=jazzy
FROM ros:${ROS_DISTRO}-ros-base

# Cyclone is Autoware's DDS. The messages are those of the adapters.
RUN apt-get update \
    && apt-get install -y --no-install-recommends python3-venv libportaudio2 \
        ros-${ROS_DISTRO}-rmw-cyclonedds-cpp ros-${ROS_DISTRO}-rosbag2-storage-mcap \
        ros-${ROS_DISTRO}-autoware-adapi-v1-msgs ros-${ROS_DISTRO}-autoware-vehicle-msgs \
        ros-${ROS_DISTRO}-ackermann-msgs ros-${ROS_DISTRO}-can-msgs \
    && rm -rf /var/lib/apt/lists/*

# The distribution's ROS modules are built for NumPy 1.
COPY requirements.txt /tmp/
RUN python3 -m venv --system-site-packages /opt/venv \
    && /opt/venv/bin/pip install --no-cache-dir -r /tmp/requirements.txt 'numpy<2' sounddevice bleak \
    && ln -s /opt/venv/lib/python3.*/site-packages /opt/libraries
# ros2 runs the system's Python, and the launch files need the libraries too.
ENV PYTHONPATH=/opt/libraries

# The build also compiles the kernels.
COPY . /opt/workspace/src/driver_vitals
WORKDIR /opt/workspace
RUN . /opt/ros/${ROS_DISTRO}/setup.sh \
    && colcon build --merge-install --cmake-args -DCMAKE_BUILD_TYPE=Release \
    && rm -rf build log

# Profiles, a held stop, undelivered calls for help and later kernels outlive the container.
ENV NUMBA_CACHE_DIR=/var/lib/driver_vitals/kernels XDG_STATE_HOME=/var/lib
VOLUME /var/lib/driver_vitals

ENTRYPOINT ["/bin/bash", "-c", "source /opt/workspace/install/setup.bash && exec \"$@\"", "--"]
STOPSIGNAL SIGINT
CMD ["driver-vitals", "demo"]
