; PATH may be longer than a string of NSIS, which would cut it short. So it is edited in a buffer.
!include WinMessages.nsh
!define PATH_BYTES 65536
!define /math BUFFER_BYTES ${PATH_BYTES} * 3

; $R0 gets the open key and $R1 a buffer that holds ";VALUE;", or 0 if the value cannot be read.
!macro OpenPath
  ${If} $Scope == AllUsers
    StrCpy $0 -2147483646
    StrCpy $1 "SYSTEM\CurrentControlSet\Control\Session Manager\Environment"
  ${Else}
    StrCpy $0 -2147483647
    StrCpy $1 Environment
  ${EndIf}
  StrCpy $R1 0
  System::Call 'advapi32::RegCreateKeyExW(p r0, w r1, i 0, p 0, i 0, i 3, p 0, *p .R0, p 0) i .r2'
  ${If} $2 == 0
    System::Alloc ${BUFFER_BYTES}
    Pop $R1
    System::Call 'kernel32::lstrcpyW(p R1, w ";")'
    IntPtrOp $R2 $R1 + 2
    System::Call 'advapi32::RegQueryValueExW(p R0, w "Path", p 0, p 0, p R2, *i ${PATH_BYTES}) i .r2'
    ; 2 says that there is no such value yet.
    ${If} $2 == 0
      System::Call 'kernel32::lstrcatW(p R1, w ";")'
    ${ElseIf} $2 != 2
      System::Free $R1
      StrCpy $R1 0
    ${EndIf}
  ${EndIf}
  StrCpy $R3 ";$INSTDIR\bin;"
!macroend

; Stores the buffer without its outer semicolons, and tells the running programs.
!macro StorePath
  System::Call 'kernel32::lstrlenW(p R1) i .r0'
  ${If} $0 < 2
    System::Call 'advapi32::RegDeleteValueW(p R0, w "Path")'
  ${Else}
    IntOp $0 $0 - 1
    IntOp $0 $0 * 2
    IntPtrOp $1 $R1 + $0
    System::Call '*$1(&i2 0)'
    System::Call 'advapi32::RegSetValueExW(p R0, w "Path", i 0, i 2, p R2, i r0)'
  ${EndIf}
  SendMessage ${HWND_BROADCAST} ${WM_SETTINGCHANGE} 0 STR:Environment /TIMEOUT=2000
!macroend

!macro ClosePath
  System::Free $R1
  System::Call 'advapi32::RegCloseKey(p R0)'
!macroend

Function AddToPath
  !insertmacro OpenPath
  ${If} $R1 == 0
    !insertmacro Fail "Cannot read PATH."
  ${EndIf}
  System::Call 'shlwapi::StrStrIW(p R1, w R3) p .r0'
  ${If} $0 == 0
    StrCpy $0 $R3 "" 1
    System::Call 'kernel32::lstrcatW(p R1, w r0)'
    !insertmacro StorePath
    WriteINIStr "${STATE}" Installation Path yes
  ${EndIf}
  !insertmacro ClosePath
FunctionEnd

!macro RemoveFromPath un
  Function ${un}RemoveFromPath
    !insertmacro OpenPath
    ${If} $R1 != 0
      System::Call 'shlwapi::StrStrIW(p R1, w R3) p .r3'
      ${If} $3 != 0
        ; Move the rest, from the entry's closing semicolon on, over the entry.
        StrLen $4 $R3
        IntOp $4 $4 - 1
        IntOp $4 $4 * 2
        IntPtrOp $4 $3 + $4
        System::Call 'kernel32::RtlMoveMemory(p r3, p r4, p ${PATH_BYTES})'
        !insertmacro StorePath
      ${EndIf}
      !insertmacro ClosePath
    ${EndIf}
  FunctionEnd
!macroend
!insertmacro RemoveFromPath ""
!insertmacro RemoveFromPath un.
