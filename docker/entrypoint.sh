#!/bin/bash
# Run a command with ROS 2 and Wakeline sourced.
set -e
source "$(dirname "$0")/../install/setup.bash"
exec "$@"
