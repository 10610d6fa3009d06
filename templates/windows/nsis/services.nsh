; Services. The state file lists those that were added, so that a namesake of someone else's is never removed.
!define ERLSRV_KEYS "${ERLANG_KEYS}\ErlSrv"
!define EVENT_SOURCE "SYSTEM\CurrentControlSet\Services\EventLog\System\ErlSrv"

!ifdef SERVICES
  ; $0 holds erlsrv's arguments.
  Function Erlsrv
    StrCpy $2 $0
    StrCpy $0 '"${ERTS_BIN}\erlsrv.exe" $0'
    StrLen $1 $0
    IntOp $1 $1 + 1
    ${If} $1 >= ${NSIS_MAX_STRLEN}
      !insertmacro Fail "A setting of a service is too long with this folder. Choose a shorter one."
    ${EndIf}
    !insertmacro Run
    ${If} $1 != 0
      !insertmacro Fail "erlsrv $2 failed with status $1."
    ${EndIf}
  FunctionEnd

  ; $0 holds the service's quoted name, and $2 its number.
  Function un.RemoveService
    ReadINIStr $1 "${STATE}" Services $2
    ${If} $1 == yes
      StrCpy $3 $0
      StrCpy $0 '"${ERTS_BIN}\erlsrv.exe" list $3'
      !insertmacro Run
      ${If} $1 == 0
        ; This stops it first.
        StrCpy $0 '"${ERTS_BIN}\erlsrv.exe" remove $3'
        !insertmacro Run
        ${If} $1 != 0
          !insertmacro Fail "The service $3 could not be stopped and removed."
        ${EndIf}
      ${EndIf}
      DeleteINIStr "${STATE}" Services $2
    ${EndIf}
  FunctionEnd
!endif

; erlsrv leaves these behind.
Function un.DeleteErlsrvKeys
  DeleteRegKey /ifempty HKLM "${ERLSRV_KEYS}\1.1"
  DeleteRegKey /ifempty HKLM "${ERLSRV_KEYS}"
  !insertmacro DeleteEmptyErlangKeys HKLM
  ReadRegStr $0 HKLM "${EVENT_SOURCE}" EventMessageFile
  ${If} $0 == "${ERTS_BIN}\erlsrv.exe"
    DeleteRegKey HKLM "${EVENT_SOURCE}"
  ${EndIf}
FunctionEnd
