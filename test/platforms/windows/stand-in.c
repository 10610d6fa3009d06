/* Stands in for Install.exe, erlsrv.exe and erl.exe. It logs its arguments, one to a line, to %STAND_IN_LOG%. */
#include <stdio.h>
#include <stdlib.h>
#include <windows.h>

int wmain(int argc, wchar_t **argv) {
    const wchar_t *log = _wgetenv(L"STAND_IN_LOG"), *failing = _wgetenv(L"STAND_IN_FAILS");
    FILE *file = log ? _wfopen(log, L"ab") : NULL;
    for (int i = 1; file && i < argc; i++) {
        fputws(argv[i], file);
        fputws(i == argc - 1 ? L"\n\n" : L"\n", file);
    }
    if (argc > 1 && failing && wcscmp(argv[1], failing) == 0) return 7;
    if (argc > 1 && wcscmp(argv[1], L"-s") == 0) {
        /* Late, so that an installer that does not wait is caught. */
        Sleep(300);
        CreateDirectoryW(L"bin", NULL);
        return !CopyFileW(L"erts-13.1.5\\bin\\erl.exe", L"bin\\erl.exe", FALSE) ||
               !CopyFileW(L"Install.ini", L"bin\\erl.ini", FALSE);
    }
    return 0;
}
