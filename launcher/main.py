"""Decide what a command needs, prepare that, and hand the process over to it."""

import os
import signal
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path

from launcher import checks, gazebo, harmonic, host, ros_wheels, shell, workspace
from launcher.state import STATE_FOLDER, SetupError, State, say
from launcher.venv import Venv

_ROOT = Path(__file__).resolve().parents[1]
_ROS_COMMANDS = ("run", "ctl", "onboard", "bench", "env", "test")
_GAZEBOS = {"harmonic": harmonic.install, "gazebo": gazebo.install}
_SETUP_USAGE = """usage: ./wakeline setup harmonic|gazebo

Install a Gazebo for 'run --sim', unless it is on the PATH, and build its plugin.

  harmonic  Gazebo Harmonic, from conda-forge: 3 GB under ~/.cache/wakeline/harmonic
  gazebo    Gazebo 11, from Debian: 2 GB under ~/.cache/wakeline/gazebo

Delete that folder to remove it. See docs/gazebo.md."""


class Launcher:
    """The environment of one checkout: its own ROS 2, or an overlay on the one that is sourced."""

    def __init__(self, root: Path, env: Mapping[str, str]) -> None:
        self.user_env = shell.without_wakeline(env)
        self.ros = host.sourced_ros(self.user_env)
        self.distro = self.ros.distro if self.ros else ros_wheels.chosen_distro(env)
        name = f"over-{self.distro}" if self.ros else ros_wheels.folder_name(self.distro)
        self.state = State(root, name)
        self.venv = Venv(self.state, self.user_env, self.ros)
        self.settings = shell.Settings()
        self.settings.prepend("PATH", self.state.venv / "bin")

    @property
    def env(self) -> dict[str, str]:
        """The environment variables for what has been prepared so far."""
        return self.settings.over(self.user_env)

    def prepare_python(self) -> None:
        self.venv.create()
        self.venv.install("base", "the Python libraries (about a minute, once)")
        self.venv.install_checkout()

    def prepare_ros(self) -> None:
        if self.state.stamp("colcon") is None:
            self._check_host()
        self.prepare_python()
        if self.ros is None:
            ros_wheels.install(self.state, self.venv, self.distro)
            ros_wheels.add_settings(self.state, self.settings, self.distro)
        self.venv.install("colcon", "colcon")
        workspace.build(self.state, self.env)
        workspace.add_settings(self.state, self.settings)

    def prepare_peers(self) -> None:
        """The solvers that `bench nmpc` compares with. It says which it has to leave out."""
        try:
            if "WAKELINE_PEERS" not in self.user_env:
                folder = self.venv.install_apart("bench", "do-mpc and acados, to compare with")
                self.settings.values["WAKELINE_PEERS"] = str(folder)
        except SetupError as error:
            say(str(error))

    def prefer_loopback(self) -> None:
        """Keep discovery on this computer, unless the shell says otherwise."""
        if not self.user_env.keys() & shell.LOOPBACK_ONLY.keys():
            self.settings.values.update(shell.loopback_only(self.distro))

    def _check_host(self) -> None:
        """Say what is missing before the long downloads, not after."""
        if self.ros is None:
            host.require_wheel_platform()
        else:
            host.require_cmake(self.user_env)
        host.require_compiler(self.user_env)
        self.venv.create()
        if self.ros is None:
            host.require_wheel_python(self.venv.python_version)
        host.require_headers(ros_wheels.python_headers(self.venv))


def main(arguments: list[str]) -> int:
    try:
        host.require_posix()
        return _dispatch(Launcher(_ROOT, os.environ), arguments)
    except SetupError as error:
        say(str(error))
    except OSError as error:
        say(f"set-up failed: {error}; check the permissions and the free disk space.")
    except subprocess.CalledProcessError:
        say(f"the environment is damaged; delete {_ROOT / STATE_FOLDER} and try again.")
    except KeyboardInterrupt:
        say("interrupted; the same command will carry on from here.")
        return 128 + signal.SIGINT
    return 2


def _dispatch(launcher: Launcher, arguments: list[str]) -> int:
    command, *rest = arguments or [""]
    if command == "env":
        return _print_env(launcher, rest)
    if command == "test":
        return _test(launcher, rest)
    if command == "setup":
        return _setup(launcher, rest)
    if command in _ROS_COMMANDS and not {"-h", "--help"} & {*rest}:
        launcher.prepare_ros()
        if command != "onboard":  # With --network, it takes the shell's own settings.
            launcher.prefer_loopback()
        if command == "bench" and {*rest} - {"--json"} <= {"nmpc"}:
            launcher.prepare_peers()
    else:
        launcher.prepare_python()
    return _become([str(launcher.state.venv / "bin" / "wakeline"), *arguments], launcher.env)


def _print_env(launcher: Launcher, arguments: list[str]) -> int:
    if arguments:
        raise SetupError('env takes no arguments; use it as: eval "$(./wakeline env)"')
    launcher.prepare_ros()
    launcher.prefer_loopback()
    print(launcher.settings.script(launcher.user_env), end="")
    return 0


def _setup(launcher: Launcher, arguments: list[str]) -> int:
    if {"-h", "--help"} & {*arguments}:
        print(_SETUP_USAGE)
        return 0
    if len(arguments) != 1 or arguments[0] not in _GAZEBOS:
        raise SetupError(
            "only Gazebo needs setting up by hand; use it as: ./wakeline setup harmonic, "
            "or for Gazebo 11: ./wakeline setup gazebo"
        )
    _GAZEBOS[arguments[0]](launcher.user_env)
    launcher.prepare_python()
    trial = [str(launcher.state.python), "-m", "wakeline_gazebo._trial", *arguments]
    return _become(trial, launcher.env)


def _test(launcher: Launcher, arguments: list[str]) -> int:
    launcher.prepare_ros()
    launcher.venv.install("test", "the test tools")
    env = checks.pytest_env(launcher.env, launcher.distro)
    if not any(Path(argument.partition("::")[0]).exists() for argument in arguments if argument):
        os.chdir(launcher.state.root)
    return _become(checks.pytest_command(launcher.state, arguments), env)


def _become(command: list[str], env: Mapping[str, str]) -> int:
    """Replace this process, so that signals and the exit status pass straight through."""
    sys.stdout.flush()
    os.execve(command[0], command, env)
