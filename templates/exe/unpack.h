/* Reads the payload that is put into the launcher: lists of settings, and then the archive. That is one zlib stream of
   entries, each a kind, a name and a content. */
#include <ctype.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

/* What each system provides. They give 0 on failure. `name` is relative to the folder that is being filled. */
static int make_folder(const char *name);
static int make_link(const char *name, const char *target);
static FILE *create_file(const char *name, int executable);

static z_stream stream;
static unsigned char piece[1 << 16];

/* Each list ends with a null pointer. `commands` has a list for each of `command_names`. */
static const char *app_name, *folder_name, **script, **epmd, **variables, **command_names, ***commands;

static uint32_t size_at(const unsigned char *bytes) {
  return (uint32_t)bytes[0] << 24 | bytes[1] << 16 | bytes[2] << 8 | bytes[3];
}

static const char **read_list(const unsigned char **at) {
  uint32_t count = size_at(*at), index;
  const char **list = calloc(count + 1, sizeof *list);
  if (!list) abort();
  for (*at += 4, index = 0; index < count; index++) *at += strlen(list[index] = (const char *)*at) + 1;
  return list;
}

static void read_payload(const unsigned char *at) {
  const char **names = read_list(&at);
  size_t index;
  app_name = names[0];
  folder_name = names[1];
  script = read_list(&at);
  epmd = read_list(&at);
  variables = read_list(&at);
  if (!(commands = calloc(size_at(at) + 1, sizeof *commands))) abort();
  command_names = read_list(&at);
  for (index = 0; command_names[index]; index++) commands[index] = read_list(&at);
  stream.avail_in = size_at(at);
  stream.next_in = (unsigned char *)at + 4;
}

static int take(void *into, uint32_t size) {
  stream.next_out = into;
  stream.avail_out = size;
  if (size > 0) inflate(&stream, Z_SYNC_FLUSH);
  return stream.avail_out == 0;
}

static int take_size(uint32_t *size) {
  unsigned char bytes[4];
  if (!take(bytes, 4)) return 0;
  *size = size_at(bytes);
  return 1;
}

static int take_text(char *text, uint32_t room) {
  uint32_t size;
  if (!take_size(&size) || size >= room || !take(text, size)) return 0;
  text[size] = 0;
  return 1;
}

enum outcome { UNPACKED, DAMAGED, NOT_WRITTEN };

static enum outcome unpack_file(const char *name, int executable) {
  uint32_t left, size;
  FILE *file;
  if (!take_size(&left)) return DAMAGED;
  if (!(file = create_file(name, executable))) return NOT_WRITTEN;
  for (; left > 0; left -= size) {
    size = left < sizeof piece ? left : sizeof piece;
    if (!take(piece, size)) return fclose(file), DAMAGED;
    if (fwrite(piece, 1, size, file) != size) return fclose(file), NOT_WRITTEN;
  }
  return fclose(file) == 0 ? UNPACKED : NOT_WRITTEN;
}

static enum outcome unpack_archive(void) {
  static char name[4096], target[4096];
  enum outcome outcome = UNPACKED;
  char kind;
  if (inflateInit(&stream) != Z_OK) return DAMAGED;
  while (outcome == UNPACKED && take(&kind, 1)) {
    if (!take_text(name, sizeof name) || (kind == 'l' && !take_text(target, sizeof target))) return DAMAGED;
    if (kind == 'd') outcome = make_folder(name) ? UNPACKED : NOT_WRITTEN;
    else if (kind == 'l') outcome = make_link(name, target) ? UNPACKED : NOT_WRITTEN;
    else outcome = unpack_file(name, kind == 'x');
  }
  /* Damage can also show as a name that cannot be written. Only a stream whose checksum is right comes to an end. */
  while (take(piece, sizeof piece)) continue;
  return inflate(&stream, Z_FINISH) == Z_STREAM_END ? outcome : DAMAGED;
}

static char *joined(const char *first, const char *second, const char *third) {
  char *text = malloc(strlen(first) + strlen(second) + strlen(third) + 1);
  if (!text) abort();
  return strcat(strcat(strcpy(text, first), second), third);
}

/* In a word of the settings, \1 stands for the unpacked folder, and \2 for the name that the program was started by. */
static char *expanded(const char *word, const char *root, const char *self) {
  const char *mark = strpbrk(word, "\1\2");
  char *before = joined(word, "", "");
  if (!mark) return before;
  before[mark - word] = 0;
  return joined(before, *mark == 1 ? root : self, mark + 1);
}

/* An empty file that is written last. It marks a folder as ours, and whatever runs from the folder holds it open. */
#define MARK ".otp-cross-unpacked"

/* Whether a folder's name, VERSION-DIGEST, is that of another build of this version or of an earlier one. */
static int is_superseded(const char *name) {
  const size_t digest = 17;
  char *other = joined(name, "", ""), *own = joined(folder_name, "", "");
  if (strlen(other) <= digest || strcmp(other, own) == 0) return 0;
  other[strlen(other) - digest] = own[strlen(own) - digest] = 0;
  while (*other && *own) {
    if (isdigit((unsigned char)*other) && isdigit((unsigned char)*own)) {
      unsigned long long first = strtoull(other, &other, 10), second = strtoull(own, &own, 10);
      if (first != second) return first < second;
    } else if (*other++ != *own++) return (unsigned char)other[-1] < (unsigned char)own[-1];
  }
  /* 1.0-rc1 comes before 1.0, and 1.0 before 1.0.1. */
  return *other ? *other == '-' : *own != '-';
}
