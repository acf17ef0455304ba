# BOAT is a folder that holds vehicle.yaml. The logs, and what outlives a restart, go there too.
#   BOAT=~/boat docker compose -f docker/compose.yaml up --detach onboard
#   BOAT=~/boat docker compose -f docker/compose.yaml run --rm simulation
name: wakeline

services:
  onboard:
    build: {context: .., dockerfile: docker/onboard.Dockerfile}
    image: wakeline-onboard
    command: [wakeline, onboard, --vehicle, vehicle.yaml, --memory, memory]
    volumes: ["${BOAT:?name the folder that holds vehicle.yaml}:/boat"]
    environment: [ROS_DOMAIN_ID, ROS_AUTOMATIC_DISCOVERY_RANGE, WAKELINE_CONSOLE_TOKEN]
    # `wakeline ctl` talks through shared memory, which works only with drivers of the same user.
    network_mode: host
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
