' The ribbon's buttons, and relinking on opening. There are only Subs here, as a cell could call a Function.
Option Explicit
Option Private Module

Public ScourRelPython As New PythonServer
Private waiting As New Collection

' Later, because a workbook that is leaving Protected View cannot be touched during its Open event.
Public Sub ScourRelQueue(ByVal book As Workbook)
    waiting.Add book
    Application.OnTime Now, "'" & ThisWorkbook.Name & "'!ScourRelRelinkQueued"
End Sub

Public Sub ScourRelRelinkQueued()
    Dim actions As New RibbonActions, book As Object
    Do While waiting.Count > 0
        Set book = waiting(1)
        waiting.Remove 1
        actions.RelinkOpened book
    Loop
End Sub

Public Sub ScourRelButton(control As IRibbonControl)
    Dim actions As New RibbonActions
    actions.Press control.ID, control.Tag
End Sub
