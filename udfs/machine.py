"""The computer that the hosts are installed on. Tests describe another one."""

import ctypes
import os
import subprocess
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from scourrel_xl import InputError

# Neither PYTHONPATH nor the current folder, which may be a received workbook's, can supply a module.
ISOLATED = ("-E", "-P")


@dataclass(frozen=True)
class Machine:
    """`prefix` is the Python environment, and `base` the installation that it was made from.

    `registry` gives the values of a Windows registry key by lower-case name, and `code_page` is the
    encoding of Windows programs that do not use Unicode. `short_path` gives a path's 8.3 form, if any.
    """

    platform: str
    environ: Mapping[str, str]
    home: Path
    python: Path
    prefix: Path
    base: Path
    code_page: str
    registry: Callable[[str], Mapping[str, object]]
    short_path: Callable[[Path], str]

    @property
    def windows(self) -> bool:
        return self.platform == "win32"

    @property
    def app_data(self) -> Path:
        return Path(self.environ.get("APPDATA") or self.home / "AppData" / "Roaming")

    @property
    def local_app_data(self) -> Path:
        return Path(self.environ.get("LOCALAPPDATA") or self.home / "AppData" / "Local")

    @property
    def interpreter(self) -> Path:
        """The Python that a host starts. On Windows it is the one that opens no console."""
        return self.python.with_name("pythonw.exe") if self.windows else self.python

    def failure_to_import(self, *modules: str) -> str | None:
        """Why the interpreter, started as a host starts it, cannot import the modules; None if it can."""
        # os._exit, because at a normal exit xlwings ends every Excel process that has no window.
        code = f"import os, {', '.join(modules)}; os._exit(0)"
        command = [str(self.interpreter), *ISOLATED, "-c", code]
        try:
            done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=300)
        except (OSError, subprocess.TimeoutExpired) as error:
            return str(error)
        last_line = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        return (last_line or f"exit status {done.returncode}") if done.returncode else None


def this_machine() -> Machine:
    code_page = "mbcs" if sys.platform == "win32" else "utf-8"
    paths = Path.home(), Path(sys.executable), Path(sys.prefix), Path(sys.base_prefix)
    return Machine(sys.platform, os.environ, *paths, code_page, _registry_values, _short_path)


def _registry_values(key: str) -> dict[str, object]:
    values: dict[str, object] = {}
    if sys.platform == "win32":
        import winreg

        hive, _, path = key.partition("\\")
        try:
            with winreg.OpenKey(getattr(winreg, hive), path) as opened:
                for index in range(winreg.QueryInfoKey(opened)[1]):
                    name, value, _ = winreg.EnumValue(opened, index)
                    values[name.lower()] = value
        except OSError:  # absent, or closed to this user: nothing is known
            pass
    return values


def _short_path(path: Path) -> str:
    if sys.platform == "win32":
        buffer = ctypes.create_unicode_buffer(32_768)
        if ctypes.windll.kernel32.GetShortPathNameW(str(path), buffer, len(buffer)):
            return buffer.value
    return str(path)


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"The folder {folder} cannot be made: {error.strerror}. Check that you may write there."
        ) from None


def remove_file(path: Path, program: str) -> list[Path]:
    """Delete a file of ours that `program` may hold open. The list is empty if it was not there."""
    if not path.exists():
        return []
    try:
        path.unlink()
    except OSError as error:
        raise InputError(
            f"{path} cannot be removed: {error.strerror}. Close {program} and run this again."
        ) from None
    return [path]
