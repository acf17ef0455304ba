# BOAT is a folder that holds vehicle.yaml. The logs, and what outlives a restart, go there too.
#   BOAT=~/boat docker compose -f docker/compose.yaml up --detach onboard
#   BOAT=~/boat docker compose -f docker/compose.yaml run --rm simulation
name: wakeline

services:
  onboard:
    build: {context: .., dockerfile: docker/onboard.Dockerfile}
    image: wakeline-onboard
    # ROS stays on this computer. Add --network only if a driver or an operator is on another.
    command: [wakeline, onboard, --vehicle, vehicle.yaml, --memory, memory]
    volumes: ["${BOAT:?name the folder that holds vehicle.yaml}:/boat"]
    environment: [ROS_DOMAIN_ID, ROS_AUTOMATIC_DISCOVERY_RANGE, WAKELINE_CONSOLE_TOKEN]
    # The host's loopback interface is where the nodes find the drivers.
    network_mode: host
    # For the ros2 command, whose shared memory works only with drivers of the same user.
    ipc: host
    user: "${BOAT_USER:-1000:1000}"
    init: true
    restart: unless-stopped
    stop_grace_period: 20s

  # On a network of its own, so that it cannot reach a real boat.
  simulation:
    profiles: [simulation]
    build: {context: .., dockerfile: docker/simulation.Dockerfile}
    image: wakeline-simulation
    platform: linux/amd64
    command: [wakeline, run, lawnmower, --sim, gazebo]
    volumes: ["${BOAT:?name a folder for the logs}:/boat"]
    user: "${BOAT_USER:-1000:1000}"
    init: true
