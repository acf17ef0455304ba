"""Writing a ROS 2 bag in MCAP, with rosbags, so that rosbag2 need not be installed."""

import shutil
from contextlib import suppress
from datetime import datetime
from importlib.util import find_spec
from itertools import count
from pathlib import Path
from typing import Any

from wakeline_core.errors import InputError

RESERVE = 200 * 10**6
"""Bytes of the disk that a bag leaves to the black box."""


def require_rosbags() -> None:
    if not find_spec("rosbags"):
        raise InputError("a bag needs the library rosbags ('pip install rosbags')")


class Bag:
    """A new bag under `parent`. Every method but `abandon` may raise OSError."""

    def __init__(self, parent: str) -> None:
        from rosbags.rosbag2 import StoragePlugin, Writer
        from rosbags.typesys import Stores, get_typestore

        self._parent = Path(parent).expanduser()
        self._parent.mkdir(parents=True, exist_ok=True)
        self.check_room()
        stem = f"{datetime.now():%Y%m%d-%H%M%S}-bag"
        folders = (self._parent / (f"{stem}-{n}" if n > 1 else stem) for n in count(1))
        self.folder = next(folder for folder in folders if not folder.exists())
        # Humble reads version 8 of the metadata, and not 9.
        self._writer = Writer(self.folder, version=8, storage_plugin=StoragePlugin.MCAP)
        self._writer.open()
        self._types = get_typestore(Stores.EMPTY)
        self._connections: dict[str, Any] = {}

    def add_topic(self, topic: str, kind: str, latched: bool) -> None:
        from rosbags import interfaces as i

        self._learn(kind)
        never = i.QosTime(0, 0)
        durability = i.QosDurability.TRANSIENT_LOCAL if latched else i.QosDurability.VOLATILE
        policies = i.QosHistory.KEEP_LAST, 10, i.QosReliability.RELIABLE, durability
        qos = i.Qos(*policies, never, never, i.QosLiveliness.AUTOMATIC, never, False)
        self._connections[topic] = self._writer.add_connection(
            topic, kind, typestore=self._types, offered_qos_profiles=[qos]
        )

    def write(self, topic: str, time: int, data: bytes) -> None:
        self._writer.write(self._connections[topic], time, data)

    def check_room(self) -> None:
        if shutil.disk_usage(self._parent).free < RESERVE:
            raise OSError(f"less than {RESERVE // 10**6} MB are free in {self._parent}")

    def close(self) -> None:
        self._writer.close()

    def abandon(self) -> None:
        """Save what can be saved."""
        with suppress(OSError, ValueError):
            self.close()

    def _learn(self, kind: str) -> None:
        """Take a type's definition, and those of its parts, from the installed .msg files."""
        from ament_index_python.packages import get_package_share_directory
        from rosbags.interfaces import Nodetype
        from rosbags.typesys import get_types_from_msg

        if kind in self._types.fielddefs:
            return
        package, _, name = kind.split("/")
        file = Path(get_package_share_directory(package), "msg", f"{name}.msg")
        found: Any = get_types_from_msg(file.read_text(encoding="utf-8"), kind)
        for _, (form, detail) in found[kind][1]:
            if form in (Nodetype.ARRAY, Nodetype.SEQUENCE):
                form, detail = detail[0]
            if form == Nodetype.NAME:
                self._learn(detail)
        self._types.register(found)
