; An upgrade's services. Each stays registered with Windows, and so keeps its account and that account's password.
; SAVED has a key for each service of the folder: how it was, and what the upgrade has done with it.
!define SAVED "${ERLANG_KEYS}\ErlSrvUpgrade"
!define SERVICE_KEY "${ERLSRV_KEYS}\1.1\$ServiceName"
Var ServiceName

; $R5 gets the service's handle, or 0, and $R6 the name that Windows has for it.
!macro OpenService
  ReadRegStr $R6 HKLM "${SERVICE_KEY}" InternalServiceName
  System::Call 'advapi32::OpenSCManagerW(p 0, p 0, i 1) p .R4'
  System::Call 'advapi32::OpenServiceW(p R4, w R6, i 0xF01FF) p .R5'
!macroend

!macro CloseService
  System::Call 'advapi32::CloseServiceHandle(p R5)'
  System::Call 'advapi32::CloseServiceHandle(p R4)'
!macroend

; Waits up to a minute while the open service is in none of two states. $1 gets its state: 1 is stopped, 4 running.
!macro AwaitService one other
  System::Call '*(i, i 1, i, i, i, i, i) p .R3'
  ${For} $2 1 600
    System::Call 'advapi32::QueryServiceStatus(p R5, p R3)'
    System::Call '*$R3(i, i .r1)'
    ${If} $1 = ${one}
    ${OrIf} $1 = ${other}
      ${Break}
    ${EndIf}
    Sleep 100
  ${Next}
  System::Free $R3
!macroend

; $1 gets its state afterwards.
Function StopService
  !insertmacro OpenService
  System::Call '*(i, i, i, i, i, i, i) p .R3'
  System::Call 'advapi32::ControlService(p R5, i 1, p R3)'
  System::Free $R3
  !insertmacro AwaitService 1 1
  !insertmacro CloseService
FunctionEnd

Function StartIfItRan
  ReadRegStr $0 HKLM "${SAVED}\$ServiceName" State
  ${If} $0 == 4
    !insertmacro OpenService
    System::Call 'advapi32::StartServiceW(p R5, i 0, p 0)'
    !insertmacro AwaitService 1 4
    !insertmacro CloseService
  ${EndIf}
FunctionEnd

; $0 is the command that Windows is to start for it.
Function PointService
  !insertmacro OpenService
  System::Call 'advapi32::ChangeServiceConfigW(p R5, i -1, i -1, i -1, w r0, p 0, p 0, p 0, p 0, p 0, p 0)'
  !insertmacro CloseService
FunctionEnd

Function RemoveService
  Call StopService
  !insertmacro OpenService
  System::Call 'advapi32::DeleteService(p R5)'
  !insertmacro CloseService
  DeleteRegKey HKLM "${SERVICE_KEY}"
FunctionEnd

!macro CopyKey from to
  StrCpy $1 "${from}"
  StrCpy $2 "${to}"
  System::Call 'advapi32::RegCreateKeyExW(p -2147483646, w r2, i 0, p 0, i 0, i 0xF003F, p 0, *p .R3, p 0)'
  System::Call 'advapi32::RegCopyTreeW(p -2147483646, w r1, p R3)'
  System::Call 'advapi32::RegCloseKey(p R3)'
!macroend

; Notes and stops each service that erlsrv runs from this folder.
Function StopServices
  StrCpy $R0 0
  ${Do}
    EnumRegKey $ServiceName HKLM "${ERLSRV_KEYS}\1.1" $R0
    ${IfThen} $ServiceName == "" ${|} ${Break} ${|}
    IntOp $R0 $R0 + 1
    !insertmacro OpenService
    ReadRegStr $R1 HKLM "SYSTEM\CurrentControlSet\Services\$R6" ImagePath
    StrCpy $0 $R1 1
    ${If} $0 == '"'
      StrCpy $0 $R1 "" 1
    ${Else}
      StrCpy $0 $R1
    ${EndIf}
    StrLen $1 "$INSTDIR\erts-"
    StrCpy $0 $0 $1
    ${If} $0 == "$INSTDIR\erts-"
      !insertmacro AwaitService 1 4
      WriteRegStr HKLM "${SAVED}\$ServiceName" State $1
      WriteRegStr HKLM "${SAVED}\$ServiceName" Image $R1
      !insertmacro CopyKey "${SERVICE_KEY}" "${SAVED}\$ServiceName\Settings"
      WriteRegStr HKLM "${SAVED}\$ServiceName" Folder $INSTDIR
    ${EndIf}
    !insertmacro CloseService
  ${Loop}
  GetFunctionAddress $Action StopOrFail
  Call EachSavedService
FunctionEnd

Function StopOrFail
  Call StopService
  ${If} $1 <> 1
    !insertmacro Fail "The service $ServiceName does not stop."
  ${EndIf}
FunctionEnd

; Calls $Action for each, with its name in $ServiceName. $Action may delete its key.
Function EachSavedService
  StrCpy $R0 0
  ${Do}
    EnumRegKey $ServiceName HKLM "${SAVED}" $R0
    ${IfThen} $ServiceName == "" ${|} ${Break} ${|}
    ReadRegStr $0 HKLM "${SAVED}\$ServiceName" Folder
    ${If} $0 == $INSTDIR
      Call $Action
    ${EndIf}
    EnumRegKey $0 HKLM "${SAVED}" $R0
    ${IfThen} $0 == $ServiceName ${|} IntOp $R0 $R0 + 1 ${|}
  ${Loop}
FunctionEnd

Function ForgetService
  DeleteRegKey HKLM "${SAVED}\$ServiceName"
  DeleteRegKey /ifempty HKLM "${SAVED}"
FunctionEnd

; Takes back what the upgrade did to a service. One that it has not touched may go on running.
Function RestoreService
  ReadRegStr $R1 HKLM "${SAVED}\$ServiceName" Done
  ${If} $R1 == added
    Call RemoveService
  ${ElseIf} $R1 == changed
    Call StopService
    !insertmacro CopyKey "${SAVED}\$ServiceName\Settings" "${SERVICE_KEY}"
    ReadRegStr $0 HKLM "${SAVED}\$ServiceName" Image
    Call PointService
  ${EndIf}
FunctionEnd

Function ResumeService
  Call StartIfItRan
  Call ForgetService
FunctionEnd

; $R2 counts down from the number of services that the earlier installer added.
Function CountService
  ReadRegStr $0 HKLM "${SAVED}\$ServiceName" Done
  ${IfThen} $0 != added ${|} IntOp $R2 $R2 - 1 ${|}
FunctionEnd

; A service that the new version has not taken over is removed if the earlier installer added it. Another is the user's.
Function SettleService
  ReadRegStr $R1 HKLM "${SAVED}\$ServiceName" Done
  ${If} $R1 == ""
    StrCpy $R1 user
    ${IfThen} $R2 >= 0 ${|} StrCpy $R1 ours ${|}
    ${For} $2 0 99
      ReadINIStr $0 "${STATE}" ServiceNames $2
      ${IfThen} $0 == $ServiceName ${|} StrCpy $R1 ours ${|}
    ${Next}
  ${EndIf}
  ${If} $R1 == ours
    Call RemoveService
  ${Else}
    StrCpy $0 '"${ERTS_BIN}\erlsrv.exe"'
    Call PointService
    Call StartIfItRan
  ${EndIf}
  Call ForgetService
FunctionEnd

Function SettleServices
  StrCpy $R2 0
  ${For} $2 0 99
    ReadINIStr $0 "${STATE}" Services $2
    ${IfThen} $0 == yes ${|} IntOp $R2 $R2 + 1 ${|}
  ${Next}
  GetFunctionAddress $Action CountService
  Call EachSavedService
  GetFunctionAddress $Action SettleService
  Call EachSavedService
  ; erlsrv has registered itself as the source of its events.
  ReadRegStr $0 HKLM "${EVENT_SOURCE}" EventMessageFile
  ${If} $0 != ""
  ${AndIfNot} ${FileExists} $0
    WriteRegExpandStr HKLM "${EVENT_SOURCE}" EventMessageFile "${ERTS_BIN}\erlsrv.exe"
  ${EndIf}
FunctionEnd

!ifdef SERVICES
  ; Adds the service $ServiceName by the arguments in $0, or gives the one that is there erlsrv's defaults by those in $3.
  Function AddOrResetService
    ReadRegStr $1 HKLM "${SAVED}\$ServiceName" Folder
    ${If} $1 == $INSTDIR
      WriteRegStr HKLM "${SAVED}\$ServiceName" Done changed
      StrCpy $0 '"${ERTS_BIN}\erlsrv.exe"'
      Call PointService
      WriteRegMultiStr /REGEDIT5 HKLM "${SERVICE_KEY}" Env 00,00,00,00
      StrCpy $0 $3
      Call Erlsrv
    ${Else}
      Call Erlsrv
      ${If} $Upgrading == yes
        WriteRegStr HKLM "${SAVED}\$ServiceName" Done added
        WriteRegStr HKLM "${SAVED}\$ServiceName" Folder $INSTDIR
      ${EndIf}
    ${EndIf}
  FunctionEnd
!endif
