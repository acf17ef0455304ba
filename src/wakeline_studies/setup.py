from glob import glob

from setuptools import find_packages, setup

NAME = "wakeline_studies"
FILES = glob("**/*.*", root_dir=NAME, recursive=True)

setup(
    name=NAME,
    packages=find_packages(include=[f"{NAME}*"]),
    package_data={NAME: [file for file in FILES if not file.endswith((".py", ".pyc"))]},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"share/{NAME}", ["package.xml"]),
    ],
)
