' Starts one Python process for this Excel, through xlwings' DLL, and calls it.
' A cell can call any function of a standard module, even a private one, but nothing in a class.
' That is why this is a class, and why xlwings' own module (with RunPython) is left out of the add-in.
Option Explicit

Private Declare PtrSafe Function LoadLibraryW Lib "kernel32" (ByVal path As LongPtr) As LongPtr
#If Win64 Then
Private Const DLL_NAME As String = "{{dll64}}"
Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "{{dll64}}" (ByRef result As Variant, ByVal commandLine As String, ByVal mode As Long) As Long
#Else
Private Const DLL_NAME As String = "{{dll32}}"
Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "{{dll32}}" (ByRef result As Variant, ByVal commandLine As String, ByVal mode As Long) As Long
#End If

Private Const START_IF_NEEDED As Long = 1
Private Const CANNOT_START As Long = vbObjectError + 1

Private dllLoaded As Boolean
Private startFailure As String ' kept, because a failing start can take two minutes and every cell would try

Public Function Ask(ByVal entry As String, ByVal values As Variant) As Variant
    Dim server As Object
    Set server = Running()
    Ask = server.CallUDF("scourrel_udfs.excel.udf", entry, values)
End Function

Public Sub AllowRestart()
    startFailure = ""
End Sub

' The DLL keeps one process for each command line, and starts it again if it has died.
Private Function Running() As Object
    Dim result As Variant, dllPath As String
    If startFailure = "" And Not dllLoaded Then
        dllPath = DllFolder() & "\" & DLL_NAME
        dllLoaded = (LoadLibraryW(StrPtr(dllPath)) <> 0)
        If Not dllLoaded Then startFailure = dllPath & " cannot be loaded."
    End If
    If startFailure = "" Then
        If XLPyDLLActivateAuto(result, StartCommand(), START_IF_NEEDED) = 0 Then
            Set Running = result
            Exit Function
        End If
        startFailure = "Its message: " & result
    End If
    Err.Raise CANNOT_START, "ScourRel", _
        "Python did not start. Run scourrel-addin doctor, then press Relink on the ScourRel tab. " & startFailure
End Function

' Both are fixed when the add-in is built. No workbook, folder or settings file has a say.
Private Function DllFolder() As String
    DllFolder = {{dll_folder}}
End Function

Private Function StartCommand() As String
    StartCommand = {{command}}
End Function
