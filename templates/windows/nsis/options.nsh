; The command line, and the defaults that follow from the scope.

!macro _HasSwitch _a switch _t _f
  ${GetParameters} $R0
  ClearErrors
  ${GetOptions} $R0 ${switch} $R1
  IfErrors `${_f}` `${_t}`
!macroend
!define HasSwitch `"" HasSwitch`

; Selects a section as a switch says, or else as the installation in the folder had it, or else by its default.
; An installation that recorded no choices shows them in `key`, which is "yes" if the section was installed.
!macro Choose section name on off default key
  ReadINIStr $0 "${STATE}" Choices ${name}
  ReadINIStr $1 "${STATE}" Choices Path
  ${If} "$0$1" == ""
  ${AndIf} ${FileExists} "${STATE}"
    !insertmacro ReadEarlierChoice "${key}"
  ${EndIf}
  ${IfThen} $0 == "" ${|} StrCpy $0 ${default} ${|}
  ${IfThen} ${HasSwitch} ${on} ${|} StrCpy $0 yes ${|}
  ${IfThen} ${HasSwitch} ${off} ${|} StrCpy $0 no ${|}
  ${If} $0 == yes
    SectionSetFlags ${section} ${SF_SELECTED}
  ${Else}
    SectionSetFlags ${section} 0
  ${EndIf}
!macroend

!macro ReadEarlierChoice key
  !if "${key}" != ""
    ReadINIStr $0 "${STATE}" ${key}
    ${IfThen} $0 != yes ${|} StrCpy $0 no ${|}
  !endif
!macroend

Function ApplyScope
  !insertmacro EnterScope
  ${If} $FolderGiven != yes
    ReadRegStr $INSTDIR SHCTX "${UNINSTALL_KEYS}\$Product" InstallLocation
    ${If} $INSTDIR != ""
    ${ElseIf} $Scope == AllUsers
      StrCpy $INSTDIR "$PROGRAMFILES${BITS}\$Product"
    ${Else}
      StrCpy $INSTDIR "$LOCALAPPDATA\Programs\$Product"
    ${EndIf}
  ${EndIf}
  !insertmacro Choose ${PathSection} Path /PATH /NOPATH no "Installation Path"
  !ifdef RUNTIME
    !insertmacro Choose ${ShortcutsSection} Shortcuts /SHORTCUTS /NOSHORTCUTS yes "Installation Shortcuts"
    !insertmacro Choose ${AssociationsSection} Associations /ASSOCIATIONS /NOASSOCIATIONS yes ""
  !endif
  !ifdef SERVICES
    !insertmacro Choose ${ServicesSection} Services /SERVICES /NOSERVICES yes "Services 0"
    ${If} $Scope != AllUsers
      SectionSetFlags ${ServicesSection} ${SF_RO}
    ${EndIf}
  !endif
FunctionEnd

Function .onInit
  !insertmacro Begin
  !if ${BITS} = 64
    ${IfNot} ${RunningX64}
      !insertmacro Fail "$Title needs 64-bit Windows."
    ${EndIf}
  !endif
  ; Only /D= can have changed it.
  ${If} $INSTDIR != "${NO_FOLDER}\$Product"
    StrCpy $FolderGiven yes
  ${EndIf}
  StrCpy $1 ""
  ${If} $FolderGiven == yes
    ReadINIStr $1 "${STATE}" Installation Scope
  ${EndIf}

  ${If} ${HasSwitch} /ALLUSERS
    StrCpy $Scope AllUsers
  ${ElseIf} ${HasSwitch} /CURRENTUSER
    StrCpy $Scope CurrentUser
  ${ElseIf} $1 != ""
    StrCpy $Scope $1
  ${ElseIf} $Elevated == yes
    StrCpy $Scope AllUsers
  !ifdef SERVICES
  ; Services are not left out unless the user says so.
  ${ElseIfNot} ${HasSwitch} /NOSERVICES
    StrCpy $Scope AllUsers
  !endif
  ${Else}
    StrCpy $Scope CurrentUser
  ${EndIf}
  ${If} ${Silent}
  ${AndIf} $Scope == AllUsers
  ${AndIf} $Elevated != yes
    !insertmacro Fail "Installing for all users needs an administrator."
  ${EndIf}
  Call ApplyScope
FunctionEnd
