"""Tell hatchling which packages go into the wheel: every Python package under src/."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class WorkspaceHook(BuildHookInterface):  # type: ignore[type-arg, unused-ignore]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._scratch = TemporaryDirectory()
        folders = sorted(Path(self.root).glob("src/*"))
        packages = [folder / folder.name for folder in folders if (folder / folder.name).is_dir()]
        if version == "editable":
            paths = Path(self._scratch.name, "wakeline.pth")
            paths.write_text("".join(f"{package.parent}\n" for package in packages), "utf-8")
            build_data["force_include_editable"][str(paths)] = paths.name
            return
        for package in packages:
            # A forced inclusion follows symbolic links, so config/ arrives as real files.
            inside = package.name if self.target_name == "wheel" else package.relative_to(self.root)
            build_data["force_include"][str(package)] = str(inside)

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()
