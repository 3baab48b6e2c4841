/*
 * The bus of a stand-in library: a file beside the library, to which frames are appended. Files such as
 * "unplugged" in that folder make it misbehave, and "calls" lists how it was set up and what it sent.
 */
#include "stand-in-system.h"

typedef struct { uint64_t us; int32_t sender; uint32_t id; uint8_t ext, rtr, fd, brs, error, length, data[66]; } Record;

static const char *beside(const char *name) {
  static char path[1024];
  const char *self = ownPath();
  snprintf(path, sizeof path, "%.*s/%s", (int)(strrchr(self, SEPARATOR) - self), self, name);
  return path;
}

static int is(const char *condition) { return access(beside(condition), F_OK) == 0; }

/* A condition that holds once. */
static int take(const char *condition) { return unlink(beside(condition)) == 0; }

static int isGone(void) {
  if (is("crashing")) abort();
  return is("unplugged");
}

static void note(const char *format, ...) {
  va_list values;
  FILE *calls = fopen(beside("calls"), "a");
  va_start(values, format);
  vfprintf(calls, format, values);
  va_end(values);
  fputc('\n', calls);
  fclose(calls);
}

static const char *hex(const void *bytes, int length) {
  static char text[200];
  text[0] = 0;
  for (int i = 0; i < length; i++) sprintf(text + 2 * i, "%02x", ((const uint8_t *)bytes)[i]);
  return text;
}

static int bus(void) {
  static int file = -1;
  if (file < 0) file = open(beside("bus"), O_RDWR | O_CREAT | O_APPEND | O_BINARY, 0600);
  return file;
}

static off_t busEnd(void) { return lseek(bus(), 0, SEEK_END); }

static int putOnBus(Record record) {
  record.us = microseconds();
  record.sender = getpid();
  return write(bus(), &record, sizeof record) == sizeof record;
}

static int takeFromBus(off_t *offset, int withOwn, Record *record) {
  while (pread(bus(), record, sizeof *record, *offset) == sizeof *record) {
    *offset += sizeof *record;
    if (withOwn || record->sender != getpid()) return 1;
  }
  return 0;
}
