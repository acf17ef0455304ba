"""Methods in a Python file that belongs to no package.

Only the command line and the environment can name one, so no message makes a boat run a file.
"""

import os
import sys
from functools import cache
from importlib.util import module_from_spec, spec_from_file_location
from inspect import isabstract, isclass
from pathlib import Path
from typing import Any

from wakeline_core.errors import InputError
from wakeline_core.terminal import print_traceback
from wakeline_following.method import Method

FILES = "WAKELINE_METHODS"
"""The environment variable that lists such files, as PATH does folders."""


def hand_on(name: str) -> list[type[Method[Any]]]:
    """A file's methods, which the processes that this one starts will also have."""
    file = str(Path(name).expanduser().resolve())
    found = methods_in(file)
    os.environ[FILES] = os.pathsep.join(filter(None, [os.environ.get(FILES), file]))
    return found


@cache
def methods_in(file: str) -> list[type[Method[Any]]]:
    """Those that it defines itself, but for any whose name begins with an underscore."""
    path = Path(file).expanduser()
    spec = spec_from_file_location(f"_methods_in_{path.stem}", path)
    if not (path.is_file() and spec and spec.loader):
        raise InputError(f"{file}: there is no such Python file; check the method's path")
    module = sys.modules[spec.name] = module_from_spec(spec)
    sys.path.append(str(path.parent))  # As a script may, it may import its neighbours.
    try:
        spec.loader.exec_module(module)
    except Exception as error:
        print_traceback(error)
        raise InputError(f"{file} does not load ({type(error).__name__}: {error})") from None
    classes = (each for name, each in vars(module).items() if isclass(each) and name[0] != "_")
    own = (each for each in classes if each.__module__ == spec.name and not isabstract(each))
    if not (found := [each for each in own if issubclass(each, Method)]):
        raise InputError(f"{file} has no method; subclass Method there, and define `steer`")
    return found
