/** The DLLs that are part of Windows 10, as far as OTP and common NIFs use them. */
const systemDlls: string[] = `
  advapi32 bcrypt bcryptprimitives comctl32 comdlg32 crypt32 dbghelp dnsapi dwmapi gdi32 gdiplus glu32 imm32 iphlpapi
  kernel32 mpr msimg32 msvcrt mswsock ncrypt netapi32 ntdll odbc32 ole32 oleacc oleaut32 opengl32 pdh powrprof psapi
  rpcrt4 secur32 setupapi shell32 shlwapi ucrtbase user32 userenv uxtheme version winhttp wininet winmm wintrust
  ws2_32 wsock32 wtsapi32`
  .trim()
  .split(/\s+/)
  .map((name) => `${name}.dll`)
  .concat('winspool.drv');

/** `name` is in lower case. */
export function isSystemDll(name: string): boolean {
  return systemDlls.includes(name) || name.startsWith('api-ms-win-');
}

/** Whether a DLL comes with Microsoft's redistributable C runtime. */
export function isVisualCRuntime(name: string): boolean {
  return /^(vcruntime|msvcp|msvcr|concrt)\d+\w*\.dll$/.test(name);
}
