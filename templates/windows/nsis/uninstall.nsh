; The uninstaller. It deletes files by name, and folders only when they are empty.

Function un.onInit
  !insertmacro Begin
  ReadINIStr $0 "${STATE}" Installation Format
  ${If} $0 != ${STATE_FORMAT}
    !insertmacro Fail "${STATE} is missing or damaged. Install $Title in that folder again."
  ${EndIf}
  ReadINIStr $Scope "${STATE}" Installation Scope
  ${If} $Scope == AllUsers
  ${AndIf} $Elevated != yes
    ${IfNot} ${Silent}
      !insertmacro Elevate "$INSTDIR\Uninstall.exe" ""
    ${EndIf}
    !insertmacro Fail "Uninstalling $Title needs an administrator."
  ${EndIf}
  !insertmacro EnterScope
FunctionEnd

Section Uninstall
  SetOutPath $TEMP
  ${If} $Scope == AllUsers
    !ifdef SERVICES
      !insertmacro RemoveServices
    !endif
    Call un.DeleteErlsrvKeys
    !insertmacro WaitForFile un. "${ERTS_BIN}\erlsrv.exe" 50
  ${EndIf}
  !insertmacro WaitForFile un. "${ERTS_BIN}\${EMULATOR}" 30
  ${If} $1 == busy
    !insertmacro Fail "Erlang is still running from $INSTDIR. Stop it and uninstall again."
  ${EndIf}
  !insertmacro StopEpmds un. "${ERTS_BIN}"
  !insertmacro DeleteEvenIfRunning "${ERTS_BIN}\epmd.exe"
  RMDir /r "${WORK}"

  ReadINIStr $0 "${STATE}" Installation Path
  ${If} $0 == yes
    Call un.RemoveFromPath
  ${EndIf}
  !ifdef RUNTIME
    !insertmacro DeleteShortcuts $Title
    Call un.Associate
    Call un.RegisterErts
  !endif
  !insertmacro RemoveFiles
  Call un.RegisterUninstaller
  Delete "${STATE}"
  Delete "$INSTDIR\Uninstall.exe"
  RMDir $INSTDIR
SectionEnd
