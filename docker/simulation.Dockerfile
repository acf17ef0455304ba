# Wakeline with Gazebo 11 and gazebo_ros_pkgs, on Humble, amd64. From the repository's root:
#   docker build -f docker/simulation.Dockerfile -t wakeline-simulation .
FROM ros:humble-ros-base

COPY . /opt/wakeline
WORKDIR /opt/wakeline
RUN docker/install.sh ros-humble-gazebo-ros-pkgs libgazebo-dev

ENV HOME=/boat
WORKDIR /boat
USER 1000:1000
ENTRYPOINT ["/opt/wakeline/docker/entrypoint.sh"]
CMD ["ros2", "launch", "wakeline_bringup", "simulation.launch.py", "sim:=gazebo"]
