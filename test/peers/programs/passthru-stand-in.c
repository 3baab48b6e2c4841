/*
 * A J2534 04.04 library that enforces the API. Its device name is the path of a file that serves as the bus:
 * frames are appended to it. Files beside it, such as NAME.unplugged, make it misbehave.
 * Build with -DU=uint32_t for the width of `unsigned long` that some vendors use on 64-bit systems.
 * With the file NAME.openport it has the quirks of the open library for the Tactrix OpenPort 2.0.
 */
#include "stand-in-system.h"

#ifndef U
#define U unsigned long
#endif

typedef struct { U protocol, rxStatus, txFlags, timestamp, size, extraIndex; unsigned char data[4128]; } Message;
typedef struct { U parameter, value; } Config;
typedef struct { U count; Config *items; } ConfigList;
typedef struct { int32_t sender; uint8_t ext, size, data[12]; } Record;

enum { DEVICE = 7, CHANNEL = 9, CAN = 5, EXT = 0x100, FILTERS = 10 };

static char bus[512];
static const char *lastError = "";
static int file = -1, connected, loopback;
static off_t offset;
static struct { int used, anyWidth, ext; unsigned char mask[4], pattern[4]; } filters[FILTERS];

static int fail(int status, const char *text) { lastError = text; return status; }

static int is(const char *condition) {
  char path[600];
  snprintf(path, sizeof path, "%s.%s", bus, condition);
  return access(path, F_OK) == 0;
}

static int check(U channel) {
  if (is("crashing")) abort();
  while (is("hanging")) usleep(10000);
  if (is("unplugged")) return fail(0x08, "the cable is out");
  return connected && channel == CHANNEL ? 0 : fail(0x02, "no such channel");
}

long API PassThruOpen(const char *name, U *device) {
  if (!name || !device) return fail(0x04, "a device name is needed");
  if (file >= 0) return fail(0x0e, "already open");
  snprintf(bus, sizeof bus, "%s", name);
  if (is("unplugged")) return fail(0x08, "the cable is out");
  file = open(bus, O_RDWR | O_CREAT | O_APPEND | O_BINARY, 0600);
  *device = DEVICE;
  return file < 0 ? fail(0x07, "cannot open the bus") : 0;
}

long API PassThruClose(U device) {
  char path[600];
  if (device != DEVICE || file < 0) return fail(0x1a, "no such device");
  snprintf(path, sizeof path, "%s.%s", bus, connected ? "closed-while-connected" : "closed");
  close(creat(path, 0600));
  close(file);
  file = -1;
  return 0;
}

long API PassThruConnect(U device, U protocol, U flags, U bitrate, U *channel) {
  if (device != DEVICE || file < 0) return fail(0x1a, "no such device");
  if (protocol != CAN) return fail(0x03, "only CAN");
  if (flags != 0x900) return fail(0x06, "both id widths are expected");
  if (bitrate != 250000 && bitrate != 500000) return fail(0x19, "only 250 and 500 kbit/s");
  offset = lseek(file, 0, SEEK_END);
  connected = 1;
  *channel = CHANNEL;
  return 0;
}

long API PassThruDisconnect(U channel) {
  connected = 0;
  return channel == CHANNEL ? 0 : fail(0x02, "no such channel");
}

static int passes(const Record *record) {
  for (int f = 0; f < FILTERS; f++) {
    int matches = filters[f].used && (filters[f].anyWidth || filters[f].ext == record->ext);
    for (int i = 0; i < 4; i++) matches &= (record->data[i] & filters[f].mask[i]) == filters[f].pattern[i];
    if (matches) return 1;
  }
  return 0;
}

long API PassThruReadMsgs(U channel, Message *messages, U *count, U timeout) {
  U room = *count;
  Record record;
  *count = 0;
  int status = check(channel);
  if (status) return status;
  while (*count < room && pread(file, &record, sizeof record, offset) == sizeof record) {
    int own = record.sender == getpid();
    offset += sizeof record;
    if (own ? !loopback : !passes(&record)) continue;
    Message *message = &messages[(*count)++];
    *message = (Message){ CAN, (record.ext && !is("openport") ? EXT : 0) | own, 0, offset, record.size, record.size, { 0 } };
    memcpy(message->data, record.data, record.size);
  }
  if (*count > 0) return is("overflowing") ? fail(0x12, "too slow") : 0;
  if (timeout) usleep(1000);
  else if (is("openport")) pause();
  if (is("openport")) return 0x09;
  return fail(0x10, "nothing to read");
}

long API PassThruWriteMsgs(U channel, Message *messages, U *count, U timeout) {
  U offered = *count;
  *count = 0;
  int status = check(channel);
  if (status) return status;
  if (is("full")) return fail(0x11, "no room");
  for (Message *message = messages; *count < offered; message++, ++*count) {
    Record record = { getpid(), (message->txFlags & EXT) != 0, message->size, { 0 } };
    if (message->protocol != CAN) return fail(0x15, "wrong protocol");
    if (message->size < 4 || message->size > 12) return fail(0x0a, "wrong size");
    if (!record.ext && (message->data[0] || message->data[1] || message->data[2] > 7)) return fail(0x0a, "id too large");
    memcpy(record.data, message->data, message->size);
    if (write(file, &record, sizeof record) != sizeof record) return fail(0x07, "cannot write the bus");
  }
  return 0;
}

long API PassThruStartMsgFilter(U channel, U type, Message *mask, Message *pattern, Message *flow, U *id) {
  int status = check(channel), f = 0;
  if (status) return status;
  if (type != 1 || flow || mask->protocol != CAN || mask->size != 4 || pattern->size != 4) return fail(0x0a, "bad filter");
  while (f < FILTERS && filters[f].used) f++;
  if (f == FILTERS) return fail(0x0c, "ten filters at most");
  filters[f].used = 1;
  filters[f].ext = (pattern->txFlags & EXT) != 0;
  filters[f].anyWidth = memcmp(mask->data, "\0\0\0", 4) == 0;
  memcpy(filters[f].mask, mask->data, 4);
  memcpy(filters[f].pattern, pattern->data, 4);
  *id = f;
  return 0;
}

long API PassThruStopMsgFilter(U channel, U id) {
  if (channel != CHANNEL || id >= FILTERS || !filters[id].used) return fail(0x16, "no such filter");
  filters[id].used = 0;
  return 0;
}

long API PassThruIoctl(U channel, U request, ConfigList *input, void *output) {
  int status = check(channel);
  if (status) return status;
  if (request == 0x0a && is("openport")) return 0x01;
  if (request == 0x0a) memset(filters, 0, sizeof filters);
  else if (request != 2) return fail(0x0f, "unknown request");
  else if (input->count != 1 || input->items->parameter != 3) return fail(0x05, "only LOOPBACK can be set");
  else loopback = input->items->value;
  return 0;
}

long API PassThruGetLastError(char *text) {
  snprintf(text, 80, "%s", lastError);
  return 0;
}
