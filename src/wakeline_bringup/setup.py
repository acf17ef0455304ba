from glob import glob
from pathlib import Path

from setuptools import find_packages, setup

NAME = "wakeline_bringup"
FILES = glob("**/*.*", root_dir=NAME, recursive=True)
# share/ links to the workspace's launch/, config/ and worlds/.
SHARED = [Path(file) for file in glob("**/*.*", root_dir="share", recursive=True)]

setup(
    name=NAME,
    packages=find_packages(include=[f"{NAME}*"]),
    package_data={NAME: [file for file in FILES if not file.endswith((".py", ".pyc"))]},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"share/{NAME}", ["package.xml"]),
        *((f"share/{NAME}/{f.parent}", [f"share/{f}"]) for f in SHARED if f.suffix != ".pyc"),
    ],
)
