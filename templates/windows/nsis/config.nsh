; A configuration file is installed as NAME.default, and is the user's once it differs from that.
!ifdef CONFIG_FILES
  ; $0 is the file.
  Function CopyDefaultConfig
    ${IfNot} ${FileExists} $0
      !insertmacro CopyWithAccess "$0.default" "$0"
    ${EndIf}
  FunctionEnd

  ; $0 is the file.
  Function un.DeleteUneditedConfig
    FileOpen $1 $0 r
    FileOpen $2 "$0.default" r
    ${Do}
      ; Each is empty at the end of its file.
      FileReadByte $1 $3
      FileReadByte $2 $4
      ${IfThen} $3 != $4 ${|} ${Break} ${|}
    ${LoopUntil} $3 == ""
    FileClose $1
    FileClose $2
    ${If} $3 == $4
      Delete $0
    ${EndIf}
  FunctionEnd
!endif
