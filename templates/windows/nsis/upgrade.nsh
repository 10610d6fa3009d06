; An upgrade leaves the earlier installation whole until the new files are in place and the new services have started.
; Up to then a failure takes everything back, and so does the next installer after one that was killed.
!include upgrade-files.nsh
!include upgrade-services.nsh

Function RollBack
  GetFunctionAddress $Action RestoreService
  Call EachSavedService
  ${If} ${FileExists} "${WORK}\journal"
    Call RestoreFiles
  ${EndIf}
  GetFunctionAddress $Action ResumeService
  Call EachSavedService
  SetOutPath $TEMP
  RMDir /r "${WORK}"
FunctionEnd

; Sets $Upgrading, and $Target, the folder that files are unpacked into.
Function BeginUpgrade
  StrCpy $Target $INSTDIR
  StrCpy $NewState "${STATE}"
  ${If} ${FileExists} "$INSTDIR\Uninstall.exe"
    ReadINIStr $0 "${STATE}" Installation Product
    ${If} $0 != $Product
      !insertmacro Fail "Another installer has used $INSTDIR. Uninstall that program, or choose another folder."
    ${EndIf}
    ReadINIStr $0 "${STATE}" Installation Scope
    ${If} $0 != $Scope
      !insertmacro Fail "$INSTDIR holds an installation for $0. Uninstall that first, or choose another folder."
    ${EndIf}
    StrCpy $Upgrading yes
    Call RollBack
    StrCpy $Target "${WORK}\new"
    StrCpy $NewState "${WORK}\state.ini"
    CreateDirectory $Target
    !insertmacro CreateState $NewState
  ${EndIf}
FunctionEnd

; $0 is a folder of the earlier version with an emulator in it.
Function AwaitEarlierNodes
  StrCpy $4 $0
  ${ForEach} $5 1 3 + 1
    ${WordFind} "erlsrv.exe|beam.smp.dll|beam.dll" "|" +$5 $0
    StrCpy $0 "$4\$0"
    StrCpy $2 50
    Call WaitForFile
    ${If} $1 == busy
      !insertmacro Fail "Erlang is still running from $INSTDIR. Stop it and install again."
    ${EndIf}
  ${Next}
  !insertmacro StopEpmds "" $4
FunctionEnd

Function ActivateUpgrade
  DetailPrint "Replacing the earlier installation"
  Call FindEarlierFiles
  ${If} $Scope == AllUsers
    Call StopServices
  ${EndIf}
  FindFirst $6 $7 "$INSTDIR\erts-*"
  ${DoWhile} $7 != ""
    StrCpy $0 "$INSTDIR\$7\bin"
    Call AwaitEarlierNodes
    FindNext $6 $7
  ${Loop}
  FindClose $6
  Call PlaceFiles
FunctionEnd

; What the earlier version left outside its folder, and the sections that follow will not write over.
Function UnregisterEarlierVersion
  !ifdef RUNTIME
    ReadINIStr $0 "${STATE}" Installation UninstallKey
    ReadRegStr $1 SHCTX $0 DisplayName
    ${If} $1 != ""
      !insertmacro DeleteShortcuts $1
    ${EndIf}
    !insertmacro ForEachFileType DeleteFileType
    !insertmacro InEachView DeleteErtsKeys
  !endif
FunctionEnd

!macro MoveSection name
  DeleteINISec "${STATE}" ${name}
  ${For} $2 0 99
    ReadINIStr $0 $NewState ${name} $2
    ${If} $0 != ""
      WriteINIStr "${STATE}" ${name} $2 '"$0"'
    ${EndIf}
  ${Next}
!macroend

Function CommitUpgrade
  Delete "${WORK}\journal"
  StrCpy $Upgrading done
  WriteUninstaller "$INSTDIR\Uninstall.exe"
  Call DropEarlierFiles
  ${If} $Scope == AllUsers
    Call SettleServices
  ${EndIf}
  !insertmacro MoveSection Services
  !insertmacro MoveSection ServiceNames
  Call UnregisterEarlierVersion
  RMDir /r "${WORK}"
FunctionEnd
