; Programs that may still be running from the folder. The installer and the uninstaller each get these.
!macro RunningFunctions un
  ; $1 gets "busy" if the program or DLL $0 is still running after $2 tenths of a second.
  Function ${un}WaitForFile
    StrCpy $1 free
    ${DoWhile} ${FileExists} $0
      ClearErrors
      FileOpen $3 $0 a
      ${IfNot} ${Errors}
        FileClose $3
        Return
      ${EndIf}
      ${If} $2 <= 0
        StrCpy $1 busy
        Return
      ${EndIf}
      IntOp $2 $2 - 1
      Sleep 100
    ${Loop}
  FunctionEnd
!macroend
!insertmacro RunningFunctions ""
!insertmacro RunningFunctions un.

!macro WaitForFile un file tenths
  StrCpy $0 "${file}"
  StrCpy $2 ${tenths}
  Call ${un}WaitForFile
!macroend

; epmd outlives the nodes. It is asked to go only if it is this folder's, and refuses while any node needs it.
!macro StopEpmd un folder arguments
  !insertmacro WaitForFile "${un}" "${folder}\epmd.exe" 0
  ${If} $1 == busy
    StrCpy $0 '"${folder}\epmd.exe" ${arguments} -kill'
    !insertmacro Run
    !insertmacro WaitForFile "${un}" "${folder}\epmd.exe" 30
  ${EndIf}
!macroend

!macro StopEpmds un folder
  !define STOPPING '"${un}" "${folder}"'
  !insertmacro StopServiceEpmds
  !insertmacro StopEpmd ${STOPPING} ""
  !undef STOPPING
!macroend

; A running program cannot be deleted, but it can be moved out of the way and deleted at the next restart.
!macro DeleteEvenIfRunning file
  Delete "${file}"
  ${If} ${FileExists} "${file}"
    GetTempFileName $R8
    Delete $R8
    Rename "${file}" $R8
    Delete /REBOOTOK $R8
  ${EndIf}
!macroend
