/* Unpacks the release that is inside this program, unless that has been done, and runs its Erlang. */
#include <windows.h>
#include <errno.h>

#include "unpack.h"

static const char *filling;

static wchar_t *wide(const char *text) {
  int size = MultiByteToWideChar(CP_UTF8, 0, text, -1, NULL, 0);
  wchar_t *result = malloc(size * sizeof *result);
  if (!result) abort();
  MultiByteToWideChar(CP_UTF8, 0, text, -1, result, size);
  return result;
}

static char *narrow(const wchar_t *text) {
  int size = WideCharToMultiByte(CP_UTF8, 0, text, -1, NULL, 0, NULL, NULL);
  char *result = malloc(size);
  if (!result) abort();
  WideCharToMultiByte(CP_UTF8, 0, text, -1, result, size, NULL, NULL);
  return result;
}

static void fail(const char *what, const char *path, const char *why) {
  if (why) fprintf(stderr, "%s: cannot %s %s: %s\n", app_name, what, path, why);
  else fprintf(stderr, "%s: cannot %s %s: error %lu\n", app_name, what, path, GetLastError());
  if (strcmp(what, "start") != 0) fputs("  fix: set RELEASE_UNPACK_DIR to a folder of your own that has room\n", stderr);
  exit(126);
}

static int make_folder(const char *name) { return _wmkdir(wide(joined(filling, "/", name))) == 0; }

/* A package for Windows holds copies in place of links. */
static int make_link(const char *name, const char *target) { return (void)name, (void)target, 0; }

static FILE *create_file(const char *name, int executable) {
  return (void)executable, _wfopen(wide(joined(filling, "/", name)), L"wb");
}

static void remove_tree(const char *path) {
  WIN32_FIND_DATAW entry;
  HANDLE listing = FindFirstFileW(wide(joined(path, "\\*", "")), &entry);
  if (listing == INVALID_HANDLE_VALUE) return;
  do {
    const char *name = narrow(entry.cFileName), *inner = joined(path, "\\", name);
    DWORD kind = entry.dwFileAttributes & (FILE_ATTRIBUTE_DIRECTORY | FILE_ATTRIBUTE_REPARSE_POINT);
    if (kind != FILE_ATTRIBUTE_DIRECTORY) DeleteFileW(wide(inner));
    else if (strcmp(name, ".") != 0 && strcmp(name, "..") != 0) remove_tree(inner);
  } while (FindNextFileW(listing, &entry));
  FindClose(listing);
  RemoveDirectoryW(wide(path));
}

static int exists(const char *path) { return GetFileAttributesW(wide(path)) != INVALID_FILE_ATTRIBUTES; }

/* LOCALAPPDATA is the user's alone, and what is made in it inherits that. */
static char *find_home(void) {
  const wchar_t *parent = _wgetenv(L"RELEASE_UNPACK_DIR");
  char *home;
  if (!parent || !*parent) parent = _wgetenv(L"LOCALAPPDATA");
  if (!parent || !*parent) fail("unpack into", "LOCALAPPDATA", "it is not set");
  CreateDirectoryW(parent, NULL);
  home = joined(narrow(_wfullpath(NULL, parent, 0)), "\\", app_name);
  CreateDirectoryW(wide(home), NULL);
  return home;
}

static int is_changed_since(const char *path, const FILETIME *time) {
  WIN32_FIND_DATAW entry;
  HANDLE listing = FindFirstFileW(wide(joined(path, "\\*", "")), &entry);
  int changed = listing == INVALID_HANDLE_VALUE;
  if (changed) return 1;
  do {
    const char *name = narrow(entry.cFileName);
    DWORD kind = entry.dwFileAttributes;
    if (strcmp(name, ".") == 0 || strcmp(name, "..") == 0) continue;
    /* A copied file keeps the time of its last write, but is created anew. */
    changed = kind & FILE_ATTRIBUTE_REPARSE_POINT || CompareFileTime(&entry.ftCreationTime, time) > 0 || CompareFileTime(&entry.ftLastWriteTime, time) > 0;
    if (!changed && kind & FILE_ATTRIBUTE_DIRECTORY) changed = is_changed_since(joined(path, "\\", name), time);
  } while (!changed && FindNextFileW(listing, &entry));
  FindClose(listing);
  return changed;
}

static HANDLE open_mark(const char *root, DWORD sharing) {
  return CreateFileW(wide(joined(root, "\\", MARK)), GENERIC_READ, sharing, NULL, OPEN_EXISTING, 0, NULL);
}

/* Removes older versions that nobody has written in. Windows does not move a folder in which a file is open. */
static void remove_older(const char *home) {
  WIN32_FIND_DATAW entry;
  FILETIME time;
  HANDLE mark, listing = FindFirstFileW(wide(joined(home, "\\*", "")), &entry);
  if (listing == INVALID_HANDLE_VALUE) return;
  do {
    const char *name = narrow(entry.cFileName), *root = joined(home, "\\", name);
    int unchanged;
    if (!is_superseded(name) || (mark = open_mark(root, 0)) == INVALID_HANDLE_VALUE) continue;
    unchanged = GetFileTime(mark, NULL, NULL, &time) && !is_changed_since(root, &time);
    CloseHandle(mark);
    if (unchanged && MoveFileExW(wide(root), wide(filling), 0)) remove_tree(filling);
  } while (FindNextFileW(listing, &entry));
  FindClose(listing);
}

/* The lock ends with its holder, so whoever gets it may remove what a killed one left. */
static void unpack(const char *home, const char *root) {
  const wchar_t *file = wide(joined(home, "\\.lock", ""));
  enum outcome outcome;
  HANDLE lock;
  FILE *mark;
  int tries, error;
  while ((lock = CreateFileW(file, GENERIC_WRITE, 0, NULL, OPEN_ALWAYS, 0, NULL)) == INVALID_HANDLE_VALUE) {
    if (GetLastError() != ERROR_SHARING_VIOLATION) fail("lock", home, NULL);
    Sleep(50);
  }
  if (!exists(root)) {
    remove_tree(filling = joined(home, "\\.partial", ""));
    if (!CreateDirectoryW(wide(filling), NULL)) fail("unpack into", home, NULL);
    if ((outcome = unpack_archive()) != UNPACKED || !(mark = create_file(MARK, 0)) || fclose(mark) != 0) {
      error = errno;
      remove_tree(filling);
      if (outcome == DAMAGED) fail("start", app_name, "the file is damaged; copy it again");
      fail("unpack into", home, strerror(error));
    }
    /* A virus scanner may hold a new file open for a moment. */
    for (tries = 0; !MoveFileExW(wide(filling), wide(root), MOVEFILE_WRITE_THROUGH); tries++) {
      if (tries == 100) fail("unpack into", home, NULL);
      Sleep(100);
    }
    remove_older(home);
  }
  open_mark(root, FILE_SHARE_READ);
  CloseHandle(lock);
}

/* The command line after the program's own name, just as it was typed. */
static const char *typed_arguments(void) {
  const char *line = narrow(GetCommandLineW());
  int quoted = 0;
  for (; *line && (quoted || (*line != ' ' && *line != '\t')); line++) quoted ^= *line == '"';
  return line;
}

static BOOL WINAPI leave_to_child(DWORD event) { return event == CTRL_C_EVENT || event == CTRL_BREAK_EVENT; }

/* The job ends the child with this program. What the child starts, such as epmd, is free. */
static int run(const char *line) {
  JOBOBJECT_EXTENDED_LIMIT_INFORMATION limits = {0};
  STARTUPINFOW start = {0};
  PROCESS_INFORMATION child;
  HANDLE job = CreateJobObjectW(NULL, NULL);
  DWORD status = 126;
  limits.BasicLimitInformation.LimitFlags = JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE | JOB_OBJECT_LIMIT_SILENT_BREAKAWAY_OK;
  SetInformationJobObject(job, JobObjectExtendedLimitInformation, &limits, sizeof limits);
  GetStartupInfoW(&start);
  SetConsoleCtrlHandler(leave_to_child, TRUE);
  if (!CreateProcessW(NULL, wide(line), NULL, NULL, TRUE, CREATE_SUSPENDED, NULL, NULL, &start, &child)) fail("start", line, NULL);
  AssignProcessToJobObject(job, child.hProcess);
  ResumeThread(child.hThread);
  WaitForSingleObject(child.hProcess, INFINITE);
  GetExitCodeProcess(child.hProcess, &status);
  return (int)status;
}

/* otp-cross adds the payload to a copy of the compiled program, as its last section. */
static const unsigned char *find_payload(void) {
  const unsigned char *base = (const unsigned char *)GetModuleHandleW(NULL);
  IMAGE_NT_HEADERS *headers = (IMAGE_NT_HEADERS *)(base + ((const IMAGE_DOS_HEADER *)base)->e_lfanew);
  return base + IMAGE_FIRST_SECTION(headers)[headers->FileHeader.NumberOfSections - 1].VirtualAddress;
}

int main(void) {
  static wchar_t self[32768];
  const char *home, *root, *line = "", **words;
  size_t index;
  read_payload(find_payload());
  home = find_home();
  root = joined(home, "\\", folder_name);
  words = script[0] ? script : commands[0];
  GetModuleFileNameW(NULL, self, sizeof self / sizeof *self);
  if (open_mark(root, FILE_SHARE_READ) == INVALID_HANDLE_VALUE) unpack(home, root);
  for (index = 0; variables[index]; index++) _wputenv(wide(expanded(variables[index], root, "")));
  /* No word of the settings holds a quote or ends in a backslash. */
  for (index = 0; words[index]; index++) line = joined(line, index ? " \"" : "\"", joined(expanded(words[index], root, narrow(self)), "\"", ""));
  line = joined(line, typed_arguments(), "");
  return run(script[0] ? joined("cmd.exe /d /s /c \"", line, "\"") : line);
}
