"""The way in for every command and service that takes a mission."""

from wakeline_core import files
from wakeline_core.files import Source
from wakeline_paths.mission import Mission
from wakeline_paths.mission_file import read_mission_file
from wakeline_paths.planner import Planning


def load_mission(name: str, options: Planning | None = None) -> Mission:
    """A built-in mission by its name, or any other by its file's path."""
    return read_mission(files.find("mission", name), options)


def read_mission(source: Source, options: Planning | None = None) -> Mission:
    return read_mission_file(source)
