/* Reports an event, and prints the error that reading the log back gives, or 0. */
#include <stdio.h>
#include <windows.h>

int main(void) {
    const char *text = "an event";
    static char records[65536];
    DWORD read, needed;
    HANDLE log = OpenEventLogA(NULL, "Application");
    ReportEventA(RegisterEventSourceA(NULL, "otp-cross"), EVENTLOG_ERROR_TYPE, 0, 1, NULL, 1, 0, &text, NULL);
    BOOL ok = ReadEventLogA(log, EVENTLOG_SEQUENTIAL_READ | EVENTLOG_BACKWARDS_READ, 0, records, sizeof records, &read, &needed);
    printf("%lu", ok ? 0 : GetLastError());
    return 0;
}
