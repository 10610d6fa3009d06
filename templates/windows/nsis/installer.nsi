; The installer. product.nsh is written for each package, and holds all that is the user's text.
; Exit status: 0 done, 1 cancelled, 2 failed.
!include product.nsh
!include LogicLib.nsh
!include FileFunc.nsh
!include Sections.nsh
!include WordFunc.nsh
!include x64.nsh
!include MUI2.nsh

; Never elevated unasked, so that anyone can install for themselves.
RequestExecutionLevel user
ManifestDPIAware true
SetDateSave off
AllowSkipFiles off
BrandingText " "
; The default folder depends on the scope. This one only gives Browse the name to append.
!define NO_FOLDER "$WINDIR\no folder chosen"
!insertmacro ProductAttributes

Var Product
Var Title
Var Publisher
Var Scope
Var Elevated
; "yes" while an earlier version can still be brought back, and then "done".
Var Upgrading
; Where files are unpacked, and where the services that are added are noted.
Var Target
Var NewState

; What this installation did, for its uninstaller.
!define STATE "$INSTDIR\Uninstall.ini"
!define STATE_FORMAT 1
!define WORK "$INSTDIR\.upgrade"
!define UNINSTALL_KEYS "Software\Microsoft\Windows\CurrentVersion\Uninstall"
!define ERLANG_KEYS "Software\Ericsson\Erlang"
!define ERTS_BIN "$INSTDIR\erts-${ERTS_VERSION}\bin"

!macro Fail message
  ; A silent run has only its standard error, which is there if the caller redirects it.
  System::Call 'kernel32::GetStdHandle(i -12) p .R9'
  FileWrite $R9 "error: ${message}$\r$\n"
  MessageBox MB_OK|MB_ICONSTOP "${message}" /SD IDOK
  SetErrorLevel 2
  Abort "${message}"
!macroend

; Runs the command line in $0 with no window and waits. $1 gets its exit status, or "error".
!macro Run
  nsExec::ExecToLog $0
  Pop $1
!macroend

; Without a byte order mark, Windows would keep only the letters of its code page.
!macro CreateState file
  ClearErrors
  FileOpen $0 "${file}" w
  ${If} ${Errors}
    !insertmacro Fail "Cannot write to $INSTDIR."
  ${EndIf}
  FileWriteUTF16LE /BOM $0 ""
  FileClose $0
!macroend

!include scope.nsh
!include private.nsh
!include config.nsh
!include registry.nsh
!include path.nsh
!include services.nsh
!include running.nsh
!include upgrade.nsh

!define MUI_COMPONENTSPAGE_SMALLDESC
!define MUI_ABORTWARNING
!insertmacro MUI_PAGE_WELCOME
Page custom ShowScopePage LeaveScopePage
!insertmacro MUI_PAGE_COMPONENTS
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

!include components.nsh
!include options.nsh
!include uninstall.nsh
