# Build from the repository's root: docker build -f docker/Dockerfile -t driver_vitals .
FROM ros:jazzy-ros-base

RUN apt-get update \
    && apt-get install -y --no-install-recommends python3-venv \
    && rm -rf /var/lib/apt/lists/*

# The distribution's ROS modules are built for NumPy 1.
COPY requirements.txt /tmp/
RUN python3 -m venv --system-site-packages /opt/venv \
    && /opt/venv/bin/pip install --no-cache-dir -r /tmp/requirements.txt 'numpy<2'
# ros2 runs the system's Python, and the launch files need the libraries too.
ENV PYTHONPATH=/opt/venv/lib/python3.12/site-packages

COPY . /opt/workspace/src/driver_vitals
WORKDIR /opt/workspace
RUN . /opt/ros/jazzy/setup.sh \
    && colcon build --merge-install --cmake-args -DCMAKE_BUILD_TYPE=Release \
    && rm -rf build log

# Compiled kernels, profiles and a held stop outlive the container.
ENV NUMBA_CACHE_DIR=/var/lib/driver_vitals/kernels XDG_STATE_HOME=/var/lib
VOLUME /var/lib/driver_vitals

ENTRYPOINT ["/bin/bash", "-c", "source /opt/workspace/install/setup.bash && exec \"$@\"", "--"]
STOPSIGNAL SIGINT
CMD ["driver-vitals", "demo"]
