; An upgrade's files. The new ones are unpacked aside, and then take the old ones' places one by one, each in one step
; and noted in a journal. Files that only the earlier version has stay until the new one is known to work.
Var Journal
Var JournalLine
Var Action

!macro Touch file
  FileOpen $R8 "${file}" w
  FileClose $R8
!macroend

!macro Note kind
  FileWriteUTF16LE $Journal "${kind}$0$\n"
  IntOp $JournalLine $JournalLine + 1
!macroend

; Calls $Action for each line of the list $0, with its kind in $1, its path in $0 and its number in $JournalLine.
Function ReadList
  FileOpen $R7 $0 r
  StrCpy $JournalLine 0
  ${Do}
    StrCpy $0 ""
    FileReadUTF16LE $R7 $0
    StrCpy $1 $0 1 -1
    ${IfThen} $1 != "$\n" ${|} ${Break} ${|}
    StrCpy $1 $0 1
    StrCpy $0 $0 -1 1
    Call $Action
    IntOp $JournalLine $JournalLine + 1
  ${Loop}
  FileClose $R7
FunctionEnd

; Copies the folder $0 of the installation to "probe", with empty files but for configuration, and lists it.
Function Mirror
  Push $1
  Push $2
  CreateDirectory "${WORK}\probe\$0"
  FindFirst $1 $2 "$INSTDIR\$0*"
  ${DoWhile} $2 != ""
    System::Call 'kernel32::GetFileAttributesW(w "$INSTDIR\$0$2") i .r3'
    ; A folder is 0x10, and a link 0x400.
    IntOp $3 $3 & 0x410
    StrCpy $4 $2 "" -8
    ${If} $2 == "."
    ${OrIf} $2 == ".."
    ${OrIf} "$0$2" == ".upgrade"
    ${OrIf} "$0$2" == "Uninstall.exe"
    ${OrIf} "$0$2" == "Uninstall.ini"
    ${OrIf} $3 >= 0x400
    ${Else}
      ${If} $3 = 0x10
        Push $0
        StrCpy $0 "$0$2\"
        Call Mirror
        Pop $0
      ${ElseIf} $4 == ".default"
      ${OrIf} ${FileExists} "$INSTDIR\$0$2.default"
        Push $1
        !insertmacro CopyWithAccess "$INSTDIR\$0$2" "${WORK}\probe\$0$2"
        Pop $1
      ${Else}
        !insertmacro Touch "${WORK}\probe\$0$2"
      ${EndIf}
      ; What could not be mirrored would look as if the uninstaller had taken it.
      ${If} ${FileExists} "${WORK}\probe\$0$2"
        FileWriteUTF16LE $Journal "F$0$2$\n"
      ${EndIf}
    ${EndIf}
    FindNext $1 $2
  ${Loop}
  FindClose $1
  Pop $2
  Pop $1
FunctionEnd

; Only an earlier version's uninstaller knows its files. What it leaves of a mirror, where it has nothing else to undo,
; is the user's.
Function FindEarlierFiles
  FileOpen $Journal "${WORK}\before" w
  StrCpy $0 ""
  Call Mirror
  FileClose $Journal
  WriteINIStr "${WORK}\probe\Uninstall.ini" Installation Format ${STATE_FORMAT}
  WriteINIStr "${WORK}\probe\Uninstall.ini" Installation Scope CurrentUser
  StrCpy $1 error
  ExecWait '"$INSTDIR\Uninstall.exe" /S _?=${WORK}\probe' $1
  ${If} $1 != 0
    !insertmacro Fail "The earlier installation's uninstaller does not run. Remove $INSTDIR, or choose another folder."
  ${EndIf}
FunctionEnd

; Each of the next four takes a path under the install folder in $0.
Function PlaceFolder
  ${If} ${FileExists} "${WORK}\new\$0"
  ${AndIfNot} ${FileExists} "$INSTDIR\$0"
    !insertmacro Note D
    CreateDirectory "$INSTDIR\$0"
  ${EndIf}
FunctionEnd

; Notes how to take back a change to the file.
Function Preserve
  ${If} ${FileExists} "$INSTDIR\$0"
    !insertmacro CopyWithAccess "$INSTDIR\$0" "${WORK}\old\$JournalLine"
    ${If} $1 = 0
      !insertmacro Fail "$INSTDIR\$0 is in use, or the disk is full."
    ${EndIf}
    !insertmacro Note R
  ${Else}
    !insertmacro Note A
  ${EndIf}
FunctionEnd

; An empty file stays behind in "new", to say that the path is the new version's.
Function PlaceFile
  ${If} ${FileExists} "${WORK}\new\$0"
    Call Preserve
    System::Call 'kernel32::MoveFileExW(w "${WORK}\new\$0", w "$INSTDIR\$0", i 1) i .r1'
    ; An epmd that other nodes still use is the same program, as its folder has the same name.
    ${If} $1 = 0
    ${AndIf} "$INSTDIR\$0" != "${ERTS_BIN}\epmd.exe"
      !insertmacro Fail "$INSTDIR\$0 is in use. Close the programs that run from $INSTDIR."
    ${EndIf}
    !insertmacro Touch "${WORK}\new\$0"
  ${EndIf}
FunctionEnd

; For a file that Install.exe is about to make.
Function ExpectFile
  Call Preserve
  ${GetParent} "${WORK}\new\$0" $1
  CreateDirectory $1
  !insertmacro Touch "${WORK}\new\$0"
FunctionEnd

Function PlaceFiles
  CreateDirectory "${WORK}\old"
  FileOpen $Journal "${WORK}\journal" w
  StrCpy $JournalLine 0
  !insertmacro PlaceFiles
  FileClose $Journal
FunctionEnd

Function UndoFile
  ${If} $1 == R
    System::Call 'kernel32::MoveFileExW(w "${WORK}\old\$JournalLine", w "$INSTDIR\$0", i 1)'
  ${ElseIf} $1 == A
    Delete "$INSTDIR\$0"
  ${Else}
    ; For later, when its contents are gone.
    Push $0
  ${EndIf}
FunctionEnd

Function RestoreFiles
  FileClose $Journal
  Push "*"
  StrCpy $0 "${WORK}\journal"
  GetFunctionAddress $Action UndoFile
  Call ReadList
  ${Do}
    Pop $0
    ${IfThen} $0 == "*" ${|} ${Break} ${|}
    RMDir "$INSTDIR\$0"
  ${Loop}
FunctionEnd

Function DropEarlierFile
  ${If} ${FileExists} "${WORK}\probe\$0"
  ${OrIf} ${FileExists} "${WORK}\new\$0"
  ${ElseIf} ${FileExists} "$INSTDIR\$0\*.*"
    RMDir "$INSTDIR\$0"
  ${Else}
    !insertmacro DeleteEvenIfRunning "$INSTDIR\$0"
  ${EndIf}
FunctionEnd

Function DropEarlierFiles
  StrCpy $0 "${WORK}\before"
  GetFunctionAddress $Action DropEarlierFile
  Call ReadList
FunctionEnd
