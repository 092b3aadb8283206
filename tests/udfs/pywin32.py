"""Stand-ins for pywin32, under which xlwings' real Windows call path imports and runs on any system."""

import atexit
import contextlib
import ctypes
import datetime
import importlib
import sys
from unittest import mock

MISSING = -2147352572  # how COM delivers an omitted argument
_MODULES = "pythoncom pywintypes win32api win32con win32event win32gui win32process win32timezone win32com"
_PARTS = "client server server.dispatcher server.policy server.util"


def com_error(number):
    """How COM delivers Excel's error value of this number."""
    return ctypes.c_int32(0x800A0000 + number).value


def _stand_ins():
    modules = {name: mock.MagicMock(name=name) for name in _MODULES.split()}
    for part in _PARTS.split():
        parent, _, child = f"win32com.{part}".rpartition(".")
        modules[f"win32com.{part}"] = getattr(modules[parent], child)
    modules["pythoncom"].__file__ = "pythoncom.dll"
    modules["pywintypes"].TimeType = datetime.datetime
    modules["win32com.server.util"].unwrap.side_effect = ValueError("not a Python object")
    return modules


def _ours(name):
    return name.partition(".")[0] == "xlwings" or name == "scourrel_udfs.excel.udf"


@contextlib.contextmanager
def xlwings_server():
    """The object that xlwings' DLL hands to VBA."""
    importlib.import_module("xlwings")  # so that what it depends on is imported for the true platform
    importlib.import_module("concurrent.futures.thread")
    before = {name: sys.modules.pop(name) for name in list(sys.modules) if _ours(name)}
    stand_ins = _stand_ins()
    displaced = {name: sys.modules[name] for name in stand_ins if name in sys.modules}
    sys.modules.update(stand_ins)
    try:
        with (
            mock.patch.object(atexit, "register"),  # xlwings would end Excel processes at exit
            mock.patch.multiple(
                ctypes, create=True, **dict.fromkeys(("oledll", "windll", "PyDLL"), mock.MagicMock())
            ),
            mock.patch("asyncio.new_event_loop"),
            mock.patch.object(sys, "platform", "win32"),
        ):
            xlwings = importlib.import_module("xlwings")
        yield xlwings.com_server.XLPython()
    finally:
        for name in [name for name in sys.modules if _ours(name) or name in stand_ins]:
            del sys.modules[name]
        sys.modules.update(before | displaced)
