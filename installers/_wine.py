"""Wine in a Debian of its own, since Debian 12's is too old to open a Qt window.

All that is mounted or started for it lives in private namespaces, and ends with them. So nothing
of this machine can be deleted through build/windows, and no process is left behind.
"""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PureWindowsPath
from threading import Thread

from installers._tools import BUILD, ROOT, SYSTEM_PATH, Failure, remove, run, say

SYSTEM = BUILD / "debian"
SCREEN = "1366x768"
_RELEASE = "trixie"
# DejaVu has the arrows and signs that Windows takes from Segoe UI Symbol.
_PACKAGES = ("wine", "wine64", "fonts-liberation", "fonts-wine", "fonts-dejavu-core")
_READY = SYSTEM / "ready"
_PATIENCE_SECONDS = 1200
_PREFIX = "/prefix"
_PASSED_ON = ("HF_HUB_OFFLINE", "ANNOTATOR_MIRROR")
_SETTINGS = {
    "PATH": "/usr/sbin:/usr/bin",
    "HOME": "/root",
    "USER": "linguista",
    "LANG": "C.UTF-8",
    "WINEPREFIX": _PREFIX,
    "WINEDEBUG": "-all",
    # Wine must download nothing and open no debugger. numpy needs Microsoft's C runtime.
    "WINEDLLOVERRIDES": "mscoree,mshtml=;winedbg.exe,winemenubuilder.exe=d;ucrtbase=n,b",
}


def run_apart(module: str, *arguments: str) -> int:
    """A module of this package, as root and in namespaces of its own."""
    passed = [f"{name}={os.environ[name]}" for name in _PASSED_ON if name in os.environ]
    apart = ["--mount", "--propagation", "private", "--pid", "--fork", "--kill-child"]
    command = ["env", f"PATH={SYSTEM_PATH}", *passed, "unshare", *apart, "--mount-proc"]
    if os.geteuid():
        if not shutil.which("sudo"):
            raise Failure("Wine runs in a chroot, which needs root or sudo.")
        command.insert(0, "sudo")
    return subprocess.call([*command, sys.executable, "-B", "-m", module, *arguments], cwd=ROOT)


def set_up() -> None:
    BUILD.mkdir(parents=True, exist_ok=True)  # as the user, who writes there too
    if not _READY.exists() and run_apart(__name__):
        raise Failure("Wine could not be set up; see the messages above.")


def debian_mirror(targets: str) -> str:
    """From apt's list of its sources, a line each: label, bar, address."""
    for line in targets.splitlines():
        label, _, address = line.partition("|")
        if label == "Debian":
            return address
    raise Failure("apt knows no mirror of Debian. Run `apt-get update`, and then this again.")


def _mount() -> None:
    if os.getpid() != 1:
        raise Failure("This must be started by installers/windows.py, in its own namespaces.")
    run("mount", "-t", "proc", "proc", SYSTEM / "proc")
    run("mount", "--rbind", "/dev", SYSTEM / "dev")


def _make_system() -> None:
    say(f"Setting up Debian {_RELEASE} and its Wine, which takes some minutes the first time")
    subprocess.run(["apt-get", "update", "-qq"], capture_output=True)  # other sources may fail
    mirror = debian_mirror(run("apt-get", "indextargets", "--format", "$(LABEL)|$(REPO_URI)"))
    remove(SYSTEM)
    run("debootstrap", "--variant=minbase", _RELEASE, SYSTEM, mirror)
    _mount()
    apt = ["chroot", SYSTEM, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get"]
    run(*apt, "update", "-qq")
    run(*apt, "install", "-y", "-qq", "--no-install-recommends", *_PACKAGES)
    _READY.touch()


def on_disk(path: str | PureWindowsPath) -> Path:
    """Where a path on drive C: is for Linux."""
    return SYSTEM.joinpath(_PREFIX[1:], "drive_c", *PureWindowsPath(path).parts[1:])


class Wine:
    def __init__(self, display: str) -> None:
        passed = {name: os.environ[name] for name in _PASSED_ON if name in os.environ}
        self.environment = _SETTINGS | passed | {"DISPLAY": display}

    def start(self, *command: object) -> subprocess.Popen[str]:
        """With pipes, since Python for Windows cannot start under Wine with a file for a stream."""
        return subprocess.Popen(
            ["chroot", str(SYSTEM), "wine", *map(str, command)],
            env=self.environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        )

    def run(self, *command: object, status: int | None = 0) -> str:
        """Raises unless it ends with that status; `None` takes any."""
        process = self.start(*command)
        lines: list[str] = []
        # Not `communicate`, which would also wait for a window that the command leaves open.
        reader = Thread(target=lines.extend, args=(process.stdout,), daemon=True)
        reader.start()
        with suppress(subprocess.TimeoutExpired):
            process.wait(_PATIENCE_SECONDS)
        reader.join(1)
        said, ended = "".join(lines), process.returncode
        if ended is None or status not in (None, ended):
            outcome = "did not end" if ended is None else f"ended with {ended}, not {status}"
            raise Failure(f"{said}\nThis {outcome}: {' '.join(map(str, command))}")
        return said

    def boot(self, c_runtime: Path) -> None:
        """A new Windows, with a desktop that draws frames and gives the focus."""
        prefix = SYSTEM / _PREFIX[1:]
        remove(prefix)
        prefix.mkdir()
        # Wine's services hold on to the streams of whatever starts them, so these get no pipes.
        self._unheard("wineboot", "--init")
        for key, name, value in (("", "Desktop", "Default"), (r"\Desktops", "Default", SCREEN)):
            explorer = rf"HKCU\Software\Wine\Explorer{key}"
            self._unheard("wine", "reg", "add", explorer, "/v", name, "/d", value, "/f")
        self._unheard("wineserver", "--wait")
        shutil.copyfile(c_runtime, on_disk(r"C:\windows\system32\ucrtbase.dll"))
        self.resume()

    def resume(self) -> None:
        self._unheard("wineserver", "--persistent")
        self._unheard("wineboot")

    def _unheard(self, *command: str) -> None:
        nowhere = subprocess.DEVNULL
        chrooted = ["chroot", str(SYSTEM), *command]
        if subprocess.call(chrooted, env=self.environment, stdout=nowhere, stderr=nowhere):
            raise Failure(f"Wine did not start. This failed: {' '.join(chrooted)}")


@contextmanager
def on_a_screen() -> Iterator[Wine]:
    _mount()
    sockets = Path("/tmp/.X11-unix")
    inside = SYSTEM / sockets.relative_to("/")
    screen = ["Xvfb", "-displayfd", "1", "-screen", "0", f"{SCREEN}x24", "-noreset"]
    with subprocess.Popen(screen, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            assert server.stdout
            if not (number := server.stdout.readline().decode().strip()):
                raise Failure("Xvfb did not start.")
            inside.mkdir(exist_ok=True)
            run("mount", "--bind", sockets, inside)
            yield Wine(f":{number}")
        finally:
            server.terminate()


if __name__ == "__main__":
    try:
        _make_system()
    except Failure as failure:
        sys.exit(str(failure))
