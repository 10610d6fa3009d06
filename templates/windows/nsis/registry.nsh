; Registry keys. Each is removed only while it still points to this installation.

Function RegisterUninstaller
  ; An installation in another folder keeps its own entry.
  StrCpy $0 "${UNINSTALL_KEYS}\$Product"
  StrCpy $2 1
  ${Do}
    ReadRegStr $1 SHCTX $0 UninstallString
    ${If} $1 == ""
    ${OrIf} $1 == '"$INSTDIR\Uninstall.exe"'
      ${Break}
    ${EndIf}
    IntOp $2 $2 + 1
    StrCpy $0 "${UNINSTALL_KEYS}\$Product ($2)"
  ${Loop}
  WriteINIStr "${STATE}" Installation UninstallKey '"$0"'
  WriteRegStr SHCTX $0 DisplayName $Title
  WriteRegStr SHCTX $0 DisplayVersion "${VERSION}"
  WriteRegStr SHCTX $0 DisplayIcon "${ERTS_BIN}\erl.exe"
  WriteRegStr SHCTX $0 Publisher $Publisher
  WriteRegStr SHCTX $0 InstallLocation $INSTDIR
  WriteRegStr SHCTX $0 UninstallString '"$INSTDIR\Uninstall.exe"'
  WriteRegStr SHCTX $0 QuietUninstallString '"$INSTDIR\Uninstall.exe" /S'
  WriteRegDWORD SHCTX $0 EstimatedSize ${KILOBYTES}
  WriteRegDWORD SHCTX $0 NoModify 1
  WriteRegDWORD SHCTX $0 NoRepair 1
FunctionEnd

Function un.RegisterUninstaller
  ReadINIStr $0 "${STATE}" Installation UninstallKey
  ${If} $0 != ""
    DeleteRegKey SHCTX $0
  ${EndIf}
FunctionEnd

!macro DeleteEmptyErlangKeys root
  DeleteRegKey /ifempty ${root} "${ERLANG_KEYS}"
  DeleteRegKey /ifempty ${root} "Software\Ericsson"
!macroend

!ifdef RUNTIME
  ; OTP's own installer is a 32-bit program, so other tools look for this key in the 32-bit view too.
  !macro InEachView action
    SetRegView 32
    !insertmacro ${action}
    SetRegView ${BITS}
    !insertmacro ${action}
  !macroend

  !macro WriteErtsKey
    WriteRegStr SHCTX "${ERLANG_KEYS}\${ERTS_VERSION}" "" $INSTDIR
    WriteRegStr SHCTX "${ERLANG_KEYS}\${ERTS_VERSION}" "Start Menu Folder" $Title
  !macroend

  !macro DeleteErtsKey
    ReadRegStr $0 SHCTX "${ERLANG_KEYS}\${ERTS_VERSION}" ""
    ${If} $0 == $INSTDIR
      DeleteRegKey SHCTX "${ERLANG_KEYS}\${ERTS_VERSION}"
      !insertmacro DeleteEmptyErlangKeys SHCTX
    ${EndIf}
  !macroend

  ; Those of any version in this folder.
  !macro DeleteErtsKeys
    StrCpy $2 0
    ${Do}
      EnumRegKey $1 SHCTX "${ERLANG_KEYS}" $2
      ${IfThen} $1 == "" ${|} ${Break} ${|}
      ReadRegStr $0 SHCTX "${ERLANG_KEYS}\$1" ""
      ${IfThen} $0 == $INSTDIR ${|} DeleteRegKey SHCTX "${ERLANG_KEYS}\$1" ${|}
      EnumRegKey $0 SHCTX "${ERLANG_KEYS}" $2
      ${IfThen} $0 == $1 ${|} IntOp $2 $2 + 1 ${|}
    ${Loop}
  !macroend

  !macro DeleteShortcuts title
    ReadINIStr $0 "${STATE}" Installation Shortcuts
    ${If} $0 == yes
      Delete "$SMPROGRAMS\${title}\Erlang.lnk"
      Delete "$SMPROGRAMS\${title}\Erlang Documentation.lnk"
      RMDir "$SMPROGRAMS\${title}"
    ${EndIf}
  !macroend

  Function RegisterErts
    !insertmacro InEachView WriteErtsKey
  FunctionEnd

  Function un.RegisterErts
    !insertmacro InEachView DeleteErtsKey
  FunctionEnd

  !macro ForEachFileType action
    !insertmacro ${action} erl ErlangSource "Erlang source file"
    !insertmacro ${action} hrl ErlangHeader "Erlang header file"
    !insertmacro ${action} beam ErlangBeam "Erlang beam code"
  !macroend

  !macro AddFileType extension class description
    ReadRegStr $0 SHCTX "Software\Classes\.${extension}" ""
    ${If} $0 != ${class}
      WriteINIStr "${STATE}" EarlierClasses ${extension} $0
    ${EndIf}
    WriteRegStr SHCTX "Software\Classes\.${extension}" "" ${class}
    WriteRegStr SHCTX "Software\Classes\${class}" "" "${description}"
    WriteRegStr SHCTX "Software\Classes\${class}\DefaultIcon" "" "$INSTDIR\usr\lib\icons\${extension}_icon.ico"
    !if ${extension} != beam
      WriteRegStr SHCTX "Software\Classes\${class}\shell" "" open
      WriteRegStr SHCTX "Software\Classes\${class}\shell\open\command" "" '"$WINDIR\notepad.exe" "%1"'
    !endif
  !macroend

  !macro DeleteFileType extension class description
    ReadRegStr $0 SHCTX "Software\Classes\${class}\DefaultIcon" ""
    ${If} $0 == "$INSTDIR\usr\lib\icons\${extension}_icon.ico"
      DeleteRegKey SHCTX "Software\Classes\${class}"
      ReadRegStr $0 SHCTX "Software\Classes\.${extension}" ""
      ReadINIStr $1 "${STATE}" EarlierClasses ${extension}
      ${If} $0 != ${class}
      ${ElseIf} $1 != ""
        WriteRegStr SHCTX "Software\Classes\.${extension}" "" $1
      ${Else}
        DeleteRegValue SHCTX "Software\Classes\.${extension}" ""
        DeleteRegKey /ifempty SHCTX "Software\Classes\.${extension}"
      ${EndIf}
    ${EndIf}
  !macroend

  Function Associate
    !insertmacro ForEachFileType AddFileType
    WriteRegStr SHCTX "Software\Classes\ErlangSource\shell\Compile\command" "" '"$INSTDIR\bin\erlc.exe" "%1"'
    ${RefreshShellIcons}
  FunctionEnd

  Function un.Associate
    !insertmacro ForEachFileType DeleteFileType
    ${RefreshShellIcons}
  FunctionEnd
!endif
