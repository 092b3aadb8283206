' Has every workbook relinked once it is open.
Option Explicit

Private WithEvents watched As Application

Private Sub Workbook_Open()
    Dim book As Workbook
    Set watched = Application
    For Each book In Application.Workbooks
        ScourRelQueue book
    Next book
End Sub

Private Sub watched_WorkbookOpen(ByVal Wb As Workbook)
    If Not Wb.IsAddin Then ScourRelQueue Wb
End Sub
