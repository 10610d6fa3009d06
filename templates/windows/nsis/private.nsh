; A private file is for SYSTEM, which runs the services, for the administrators and for its owner. It inherits nothing.
!define PRIVATE_ACCESS "D:P(A;;FA;;;SY)(A;;FA;;;BA)(A;;FA;;;OW)"

; Makes an empty file, unless one is there, with the security descriptor at $R1. Writing over a file keeps its access.
!macro CreateWithAccess path
  ; A SECURITY_ATTRIBUTES is three words long.
  IntOp $R2 ${NSIS_PTR_SIZE} * 3
  System::Call '*(p R2, p R1, p 0) p .R2'
  System::Call 'kernel32::CreateFileW(w "${path}", i 0x40000000, i 0, p R2, i 1, i 0x80, p 0) p .R3'
  System::Call 'kernel32::CloseHandle(p R3)'
  System::Free $R2
!macroend

; CopyFile alone would give the copy its folder's access. $1 is then 0 if it failed.
!macro CopyWithAccess from to
  System::Store S
  System::Alloc 65536
  Pop $R1
  System::Call 'advapi32::GetFileSecurityW(w "${from}", i 4, p R1, i 65536, *i) i .R2'
  ${If} $R2 <> 0
    !insertmacro CreateWithAccess "${to}"
  ${EndIf}
  System::Free $R1
  System::Call 'kernel32::CopyFileW(w "${from}", w "${to}", i 0) i .s'
  System::Store L
  Pop $1
!macroend

!ifdef PRIVATE_FILES
  ; $0 is the file. It is closed to others before anything is written to it.
  Function MakePrivate
    System::Store S
    System::Call 'advapi32::ConvertStringSecurityDescriptorToSecurityDescriptorW(w "${PRIVATE_ACCESS}", i 1, *p .R1, p 0)'
    !insertmacro CreateWithAccess "$0"
    System::Call 'advapi32::SetFileSecurityW(w r0, i 0x80000004, p R1) i .R2'
    System::Call 'kernel32::LocalFree(p R1)'
    ${If} $R2 = 0
      !insertmacro Fail "$0 cannot be closed to other accounts. Choose a folder on an NTFS drive."
    ${EndIf}
    System::Store L
  FunctionEnd
!endif
