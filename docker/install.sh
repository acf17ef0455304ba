#!/bin/bash
# Build the workspace in an image, from its root. The arguments are further apt packages.
set -eo pipefail
export DEBIAN_FRONTEND=noninteractive PIP_BREAK_SYSTEM_PACKAGES=1 PIP_NO_CACHE_DIR=1

apt-get update
apt-get install -y --no-install-recommends python3-pip "$@"
rosdep update --rosdistro "$ROS_DISTRO"
rosdep install -y --from-paths src --ignore-src
# NumPy stays as it is: the distribution's messages are built against it.
numpy=$(python3 -c 'import numpy; print(numpy.__version__)')
python3 -m pip install casadi pmtiles pyais pymavlink pynmeagps pyserial pyshp rosbags "numpy==$numpy"

source "/opt/ros/$ROS_DISTRO/setup.bash"
colcon build --cmake-args -DCMAKE_BUILD_TYPE=Release -DBUILD_TESTING=OFF
install -d -o 1000 -g 1000 /boat
rm -rf build log /var/lib/apt/lists/*
