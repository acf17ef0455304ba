# Wakeline on a boat's computer, amd64 or arm64. From the repository's root:
#   docker build -f docker/onboard.Dockerfile -t wakeline-onboard .
FROM ros:jazzy-ros-base

COPY . /opt/wakeline
WORKDIR /opt/wakeline
RUN docker/install.sh

ENV HOME=/boat
WORKDIR /boat
USER 1000:1000
ENTRYPOINT ["/opt/wakeline/docker/entrypoint.sh"]
CMD ["wakeline", "onboard", "--vehicle", "vehicle.yaml"]
