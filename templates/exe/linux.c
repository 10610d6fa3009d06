/* Unpacks the release that is inside this program, unless that has been done, and becomes its Erlang. */
#define _GNU_SOURCE
#define _FILE_OFFSET_BITS 64
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <signal.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "unpack.h"

/* otp-cross fills this section in a copy of the compiled program. */
__asm__(".section .payload,\"a\",%progbits\n.globl payload\n.hidden payload\npayload: .byte 0\n.previous");
extern const unsigned char payload[] __attribute__((visibility("hidden")));

static int filling;

static void fail(const char *what, const char *path, const char *why) {
  fprintf(stderr, "%s: cannot %s %s: %s\n", app_name, what, path, why);
  if (strcmp(what, "start") != 0) fputs("  fix: set RELEASE_UNPACK_DIR to a folder of your own that has room\n", stderr);
  exit(126);
}

static int make_folder(const char *name) { return mkdirat(filling, name, 0700) == 0; }

static int make_link(const char *name, const char *target) { return symlinkat(target, filling, name) == 0; }

static FILE *create_file(const char *name, int executable) {
  int file = openat(filling, name, O_WRONLY | O_CREAT | O_EXCL, executable ? 0700 : 0600);
  return file < 0 ? NULL : fdopen(file, "wb");
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
  (void)status, (void)kind, (void)place;
  return remove(path);
}

static void remove_tree(const char *path) { nftw(path, remove_entry, 16, FTW_DEPTH | FTW_PHYS); }

/* Makes the folder if it is missing. It is of use only if no one else can put a program there. */
static char *private_folder(char *path) {
  struct stat status;
  if (lstat(path, &status) != 0 && ((mkdir(path, 0700) != 0 && errno != EEXIST) || lstat(path, &status) != 0)) return NULL;
  errno = EPERM;
  return S_ISDIR(status.st_mode) && status.st_uid == geteuid() && !(status.st_mode & 022) ? path : NULL;
}

static const char *absolute(const char *variable) {
  const char *path = getenv(variable);
  return path && path[0] == '/' ? path : NULL;
}

static char *find_home(void) {
  const char *chosen = getenv("RELEASE_UNPACK_DIR"), *cache = absolute("XDG_CACHE_HOME"), *temporary = absolute("TMPDIR");
  char user[32], *home;
  if (chosen && *chosen) {
    mkdir(chosen, 0700);
    if (!(cache = realpath(chosen, NULL))) fail("use", chosen, strerror(errno));
  } else if (!cache && absolute("HOME")) {
    cache = joined(absolute("HOME"), "/.cache", "");
  }
  if (cache) {
    mkdir(cache, 0700);
    if (private_folder(home = joined(cache, "/", app_name))) return home;
    if (chosen && *chosen) fail("use", home, strerror(errno));
  }
  snprintf(user, sizeof user, "-%lu", (unsigned long)geteuid());
  home = joined(temporary ? temporary : "/tmp", joined("/", app_name, ""), user);
  if (!private_folder(home)) fail("use", home, strerror(errno));
  return home;
}

/* syncfs would also wait for what other programs have written. All the writes are started before any is waited for. */
static int waiting;

static int sync_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
  int file = kind == FTW_SL ? -1 : open(path, O_RDONLY), failed = 0;
  (void)status, (void)place;
  if (file < 0) return kind != FTW_SL;
  if (waiting) failed = fsync(file) != 0 && errno != EINVAL;
  else sync_file_range(file, 0, 0, SYNC_FILE_RANGE_WRITE);
  close(file);
  return failed;
}

static int finish(const char *partial) {
  FILE *mark = create_file(MARK, 0);
  if (!mark || futimens(fileno(mark), NULL) != 0 || fclose(mark) != 0) return 0;
  for (waiting = 0; waiting < 2; waiting++) {
    if (nftw(partial, sync_entry, 16, FTW_PHYS) != 0) return 0;
  }
  return 1;
}

static struct timespec unpacked_at;

/* A daemon closes the mark that it inherits, but a program that is running cannot be opened for writing. */
static int is_changed_or_running(const char *path, const struct stat *status, int kind, struct FTW *place) {
  const struct timespec *at = &status->st_mtim;
  int file;
  (void)place;
  if (kind == FTW_NS || kind == FTW_DNR) return 1;
  if (at->tv_sec != unpacked_at.tv_sec ? at->tv_sec > unpacked_at.tv_sec : at->tv_nsec > unpacked_at.tv_nsec) return 1;
  if (!S_ISREG(status->st_mode) || !strstr(path + place->base, "beam") || !(status->st_mode & S_IXUSR)) return 0;
  if ((file = open(path, O_WRONLY)) >= 0) close(file);
  return file < 0;
}

/* Removes older versions that nothing runs from. One that anybody has written in may hold their data, and stays. */
static void remove_older(const char *home, const char *partial) {
  DIR *listing = opendir(home);
  struct dirent *entry;
  struct stat status;
  while (listing && (entry = readdir(listing))) {
    const char *root = joined(home, "/", entry->d_name);
    int mark = is_superseded(entry->d_name) ? open(joined(root, "/", MARK), O_RDWR) : -1;
    if (mark < 0) continue;
    if (flock(mark, LOCK_EX | LOCK_NB) == 0 && fstat(mark, &status) == 0) {
      unpacked_at = status.st_mtim;
      if (nftw(root, is_changed_or_running, 16, FTW_PHYS) == 0 && rename(root, partial) == 0) remove_tree(partial);
    }
    close(mark);
  }
  if (listing) closedir(listing);
}

/* Takes a shared lock on the mark, which the emulator inherits. Gives whether the folder is there. */
static int hold(const char *root) {
  int mark = open(joined(root, "/", MARK), O_RDONLY);
  /* A standard stream may be closed, and a shell takes the numbers below 10. */
  if (mark >= 0) flock(fcntl(mark, F_DUPFD, 10), LOCK_SH), close(mark);
  return access(root, F_OK) == 0;
}

/* The lock ends with its holder, so whoever gets it may remove what a killed one left. */
static void unpack(const char *home, const char *root) {
  const char *partial = joined(home, "/.partial", "");
  int lock = open(joined(home, "/.lock", ""), O_RDWR | O_CREAT | O_CLOEXEC, 0600), error;
  mode_t mask = umask(077);
  void (*on_limit)(int) = signal(SIGXFSZ, SIG_IGN);
  enum outcome outcome;
  if (lock < 0 || flock(lock, LOCK_EX) != 0) fail("lock", home, strerror(errno));
  if (access(root, F_OK) != 0) {
    remove_tree(partial);
    if (mkdir(partial, 0700) != 0 || (filling = open(partial, O_RDONLY)) < 0) fail("unpack into", home, strerror(errno));
    outcome = unpack_archive();
    if (outcome != UNPACKED || !finish(partial) || rename(partial, root) != 0) {
      error = errno;
      remove_tree(partial);
      if (outcome == DAMAGED) fail("start", app_name, "the file is damaged; copy it again");
      fail("unpack into", home, strerror(error));
    }
    close(filling);
    remove_older(home, partial);
  }
  hold(root);
  close(lock);
  umask(mask);
  signal(SIGXFSZ, on_limit);
}

static void become(const char *const *words, const char *root, const char *self, char **rest) {
  size_t own = 0, given = 0, index;
  char **arguments;
  while (words[own]) own++;
  while (rest[given]) given++;
  if (!(arguments = calloc(own + given + 1, sizeof *arguments))) abort();
  for (index = 0; index < own; index++) arguments[index] = expanded(words[index], root, self);
  memcpy(arguments + own, rest, given * sizeof *rest);
  execv(arguments[0], arguments);
  fail("start", arguments[0], errno == EACCES ? "its folder allows no programs; set RELEASE_UNPACK_DIR to another" : strerror(errno));
}

/* erlexec starts epmd through a shell. */
static void start_epmd(const char *root) {
  static char *none[] = {NULL};
  pid_t child = epmd[0] ? fork() : -1;
  if (child == 0) become(epmd, root, "", none);
  if (child > 0) waitpid(child, NULL, 0);
}

int main(int count, char **given) {
  const char *home, *root, *self;
  char **rest = given + (count > 0);
  size_t index;
  read_payload(payload);
  home = find_home();
  root = joined(home, "/", folder_name);
  self = count > 0 ? given[0] : app_name;
  /* Without it the emulator spins for ever. */
  if (access("/dev/null", W_OK) != 0) fail("start", app_name, "this system has no /dev/null; mount /dev");
  if (!hold(root)) unpack(home, root);
  /* The start script knows more commands, and more places for the configuration. */
  if (script[0] && access("/bin/sh", X_OK) == 0) {
    /* The unpacked folder is another for each version, so it is no place for a node's data. */
    setenv("RELEASE_WORKING_DIR", ".", 0);
    become(script, root, self, rest);
  }

  for (index = 0; variables[index]; index++) putenv(expanded(variables[index], root, self));
  setenv("HOME", "/", 0);
  for (index = 0; commands[index]; index++) {
    const char *name = command_names[index][0] ? command_names[index] : NULL;
    if (name && !(rest[0] && strcmp(name, rest[0]) == 0)) continue;
    if (name) start_epmd(root);
    become(commands[index], root, self, rest + (name != NULL));
  }
  fprintf(stderr, "%s: this machine has no /bin/sh, so the commands are:", app_name);
  for (index = 0; commands[index]; index++) fprintf(stderr, " %s", command_names[index]);
  fputs(index == 0 ? " none, as its configuration has variables to fill in\n" : "\n", stderr);
  return 2;
}
