"""Runs the built add-in's VBA in pyOpenVBA's interpreter and model of Excel, calling real xlwings.

The two DLL functions are stood in for, and so are the members of Excel that the model lacks.
"""

import dataclasses
import datetime
import re
import warnings

from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.interpreter._objects import MemberSpec, VBAObject, member, method
from pyopenvba.interpreter._values import EMPTY, MISSING, VBAArray, VBADate, VBAErrorValue, VBAInt, error

from tests.udfs import pywin32

ERRORS = {2015: "#VALUE!", 2029: "#NAME?", 2036: "#NUM!", 2042: "#N/A"}
_DLL = """
Public Dll As Object
Public Function StrPtr(text As String) As String
    StrPtr = text
End Function
Public Function LoadLibraryW(ByVal path As String) As Long
    LoadLibraryW = Dll.Load(path)
End Function
Public Function XLPyDLLActivateAuto(result As Variant, ByVal command As String, ByVal mode As Long) As Long
    XLPyDLLActivateAuto = Dll.Start(command)
    If XLPyDLLActivateAuto = 0 Then Set result = Dll Else result = "Access is denied."
End Function
"""


def sources(data):
    """Each module of an add-in, as oletools reads it."""
    with warnings.catch_warnings(action="ignore"):  # about its own use of pyparsing
        from oletools.olevba import VBA_Parser
    parser = VBA_Parser("addin.xlam", data=data)
    return {name.partition(".")[0]: code for _, _, name, code in parser.extract_macros()}


def _nested(array, convert):
    if array.dimensions == 1:
        return tuple(map(convert, array.items))
    rows, columns = (range(low, high + 1) for low, high in array.bounds)
    return tuple(tuple(convert(array.get([r, c])) for c in columns) for r in rows)


def _to_com(value):
    if isinstance(value, VBAArray):
        return _nested(value, _to_com)
    if isinstance(value, VBAErrorValue):
        return pywin32.com_error(value.number)
    if isinstance(value, VBADate):
        return datetime.datetime(1899, 12, 30) + datetime.timedelta(value.serial)
    assert not isinstance(value, VBAObject), "each use of an object would be a call back into Excel"
    return {id(EMPTY): None, id(MISSING): pywin32.MISSING}.get(id(value), value)


def _shown(value):
    if isinstance(value, VBAArray):
        return [list(row) for row in _nested(value, _shown)]
    return ERRORS[value.number] if isinstance(value, VBAErrorValue) else value


class Dll(VBAObject):
    def __init__(self, server):
        self.server, self.loads, self.starts = server, True, True
        self.paths, self.commands, self.calls = [], [], []

    @method
    def Load(self, path):
        self.paths.append(path)
        return VBAInt(self.loads, "Long")

    @method
    def Start(self, command):
        self.commands.append(command)
        return VBAInt(not self.starts, "Long")

    @method
    def CallUDF(self, module, entry, values):
        self.calls.append((entry, _to_com(values)))
        reply = self.server.CallUDF(module, entry, _to_com(values))
        items = [VBAInt(item, "Long") if isinstance(item, int) else item for item in reply]
        return VBAArray([(0, len(items) - 1)], items=items)


class _Toolbar(VBAObject):
    def __init__(self, excel):
        self.excel = excel

    @member
    def Controls(self, index):
        return self

    @member
    def Enabled(self):
        return not self.excel.wizard_open


class _Control(VBAObject):
    vba_type_name = "IRibbonControl"

    def __init__(self, key, tag):
        self.key, self.tag = key, tag

    @member
    def ID(self):
        return self.key

    @member
    def Tag(self):
        return self.tag


class Excel:
    """`book` is the active workbook. Another stands for the add-in."""

    def __init__(self, modules, server, monkeypatch):
        self.app, self.dll, self._patch = ExcelApplication(), Dll(server), monkeypatch
        self.wizard_open, self.links, self.timers = False, [], []
        self.addin = self.app.add_workbook()
        self.book = self.app.add_workbook()
        for name, code in modules.items():
            if name not in ("ThisWorkbook", "Sheet2"):
                code = re.sub(r"(?m)^(Private Declare |Attribute \w+\.VB_).*", "", code)
                self.app.add_module(code, name=name, kind="class" if "VB_Base" in code else "standard")
        attach = "Public Sub Attach(given As Object)\nSet Dll = given\nEnd Sub\n"
        self.app.add_module(_DLL + attach, name="StandIn")
        self.app.run("Attach", self.dll)
        application = self.app.application
        self.supply(application, "ThisWorkbook", lambda _: self.addin)
        self.supply(application, "CommandBars", lambda _, name: _Toolbar(self))
        self.supply(application, "OnTime", lambda _, when, macro: self.timers.append(macro))
        self.supply(self.book, "LinkSources", lambda _, kind: self._link_sources())
        self.supply(self.book, "ChangeLink", lambda _, old, new, kind: self._change_link(old, new))

    def supply(self, owner, name, function):
        spec = MemberSpec(name, "method", function, varargs=True)
        self._patch.setitem(type(owner)._vba_members, name.lower(), spec)

    def protect(self):
        """Refuse formulas as a protected sheet does."""

        def refuse(_, value):
            raise error(1004)

        members = type(self.range("A1"))._vba_members
        self._patch.setitem(members, "formula2", dataclasses.replace(members["formula2"], setter=refuse))

    def _link_sources(self):
        return VBAArray([(1, len(self.links))], items=list(self.links)) if self.links else EMPTY

    def _change_link(self, old, new):
        self.links[self.links.index(old)] = new

    def open(self, path):
        self.book = self.app.open_workbook(path)

    def range(self, address, sheet=1):
        return self.book.vba_get("Worksheets", [sheet]).vba_get("Range", [address])

    def call(self, name, *arguments):
        """What a cell that calls this function would show."""
        return _shown(self.app.interpreter.run(name, list(arguments)))

    def press(self, key, tag=""):
        """Press a button of the ribbon, and give the messages shown."""
        seen = len(self.app.dialogs)
        self.app.run("ScourRelButton", _Control(key, tag))
        return [dialog[1] for dialog in self.app.dialogs[seen:]]
