; The components.
Var Started

; $1 gets the uninstaller's exit status.
Function RunUninstaller
  StrCpy $1 error
  ; With _?= it runs in place, so that it can be waited for, but it cannot remove itself.
  ExecWait '"$INSTDIR\Uninstall.exe" /S _?=$INSTDIR' $1
  ${If} $1 == 0
    Delete "$INSTDIR\Uninstall.exe"
  ${EndIf}
FunctionEnd

Function MakeFolder
  ${IfNot} ${FileExists} "$INSTDIR\*.*"
    CreateDirectory $INSTDIR
    ${If} $Scope == AllUsers
      ; Outside Program Files a new folder is anyone's to write to, and what is in it may run as the system.
      StrCpy $0 '"$SYSDIR\icacls.exe" "$INSTDIR" /inheritance:r /grant:r *S-1-5-32-544:(OI)(CI)F *S-1-5-18:(OI)(CI)F *S-1-1-0:(OI)(CI)RX'
      !insertmacro Run
    ${EndIf}
  ${EndIf}
  !insertmacro CreateState "${STATE}"
  WriteINIStr "${STATE}" Installation Format ${STATE_FORMAT}
  WriteINIStr "${STATE}" Installation Product '"$Product"'
  WriteINIStr "${STATE}" Installation Scope $Scope
  WriteUninstaller "$INSTDIR\Uninstall.exe"
  StrCpy $Started yes
FunctionEnd

; A failed installation takes back what it did.
Function .onInstFailed
  ${If} $Upgrading == yes
    Call RollBack
  ${ElseIf} $Started == yes
    SetOutPath $TEMP
    Call RunUninstaller
    RMDir $INSTDIR
  ${EndIf}
  SetErrorLevel 2
FunctionEnd

Section "$Title" MainSection
  SectionIn RO
  Call BeginUpgrade
  ${If} $Upgrading != yes
    Call MakeFolder
  ${EndIf}
  !ifdef REDISTRIBUTABLE
    Call InstallRedistributable
  !endif
  !insertmacro InstallFiles
SectionEnd

!ifdef REDISTRIBUTABLE
  Function InstallRedistributable
    ${IfNot} ${FileExists} "$SYSDIR\${REDISTRIBUTABLE}"
      InitPluginsDir
      File "/oname=$PLUGINSDIR\redistributable.exe" redistributable.exe
      ; Through the shell, which asks for an administrator. If it fails, so does Install.exe.
      ExecShellWait open "$PLUGINSDIR\redistributable.exe" "/q /norestart"
    ${EndIf}
  FunctionEnd
!endif

!ifdef DOCUMENTATION
  Section "Documentation" DocumentationSection
    !insertmacro InstallDocumentation
  SectionEnd
!endif

Section -Activate
  ${If} $Upgrading == yes
    Call ActivateUpgrade
  ${EndIf}
  SetOutPath $INSTDIR
  !ifdef RUNTIME
    StrCpy $0 '"$INSTDIR\Install.exe" -s'
    !insertmacro Run
    ${If} $1 != 0
      !insertmacro Fail "Install.exe failed with status $1."
    ${EndIf}
    !if ${FLAVOUR} == sasl
      CopyFiles /SILENT "$INSTDIR\bin\start_sasl.boot" "$INSTDIR\bin\start.boot"
    !endif
  !endif
SectionEnd

!ifdef SERVICES
  Section "Windows services" ServicesSection
    !insertmacro AddServices
  SectionEnd
!endif

Section -Register
  ${If} $Upgrading == yes
    Call CommitUpgrade
  ${EndIf}
  !ifdef RUNTIME
    Call RegisterErts
  !endif
  Call RegisterUninstaller
SectionEnd

!ifdef RUNTIME
  Section "Start menu shortcuts" ShortcutsSection
    ; A shortcut starts in the current output folder.
    SetOutPath $INSTDIR
    CreateDirectory "$SMPROGRAMS\$Title"
    CreateShortcut "$SMPROGRAMS\$Title\Erlang.lnk" "$INSTDIR\bin\${SHELL}"
    ${If} ${FileExists} "$INSTDIR\doc\index.html"
      CreateShortcut "$SMPROGRAMS\$Title\Erlang Documentation.lnk" "$INSTDIR\doc\index.html"
    ${EndIf}
    WriteINIStr "${STATE}" Installation Shortcuts yes
  SectionEnd

  Section "File associations" AssociationsSection
    Call Associate
  SectionEnd
!endif

Section /o "Add to PATH" PathSection
  Call AddToPath
SectionEnd

; The choices, for the next version's installer.
!macro RecordChoice name section
  StrCpy $0 no
  ${IfThen} ${SectionIsSelected} ${section} ${|} StrCpy $0 yes ${|}
  WriteINIStr "${STATE}" Choices ${name} $0
!macroend

Section -Choices
  ReadINIStr $0 "${STATE}" Installation Path
  ${If} $0 == yes
  ${AndIfNot} ${SectionIsSelected} ${PathSection}
    Call RemoveFromPath
    DeleteINIStr "${STATE}" Installation Path
  ${EndIf}
  !insertmacro RecordChoice Path ${PathSection}
  !ifdef SERVICES
    !insertmacro RecordChoice Services ${ServicesSection}
  !endif
  !ifdef RUNTIME
    !insertmacro RecordChoice Shortcuts ${ShortcutsSection}
    !insertmacro RecordChoice Associations ${AssociationsSection}
  !endif
SectionEnd

!insertmacro MUI_FUNCTION_DESCRIPTION_BEGIN
  !insertmacro MUI_DESCRIPTION_TEXT ${MainSection} "The programs and libraries."
  !ifdef DOCUMENTATION
    !insertmacro MUI_DESCRIPTION_TEXT ${DocumentationSection} "The manuals, as web pages."
  !endif
  !ifdef RUNTIME
    !insertmacro MUI_DESCRIPTION_TEXT ${ShortcutsSection} "A shortcut to the Erlang shell."
    !insertmacro MUI_DESCRIPTION_TEXT ${AssociationsSection} "Icons and commands for .erl, .hrl and .beam files."
  !endif
  !insertmacro MUI_DESCRIPTION_TEXT ${PathSection} "Lets a command prompt find the programs in the bin folder."
  !ifdef SERVICES
    !insertmacro MUI_DESCRIPTION_TEXT ${ServicesSection} "Run in the background whenever Windows does."
  !endif
!insertmacro MUI_FUNCTION_DESCRIPTION_END
