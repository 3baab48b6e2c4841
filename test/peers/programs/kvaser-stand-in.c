/* A CANlib that enforces the API. Channel 0 is an adapter, and after the adapters comes a virtual channel. */
#include "stand-in-bus.h"

enum { PARAM = -1, NO_MESSAGE = -2, NOT_FOUND = -3, NOT_INITIALIZED = -8, BAD_HANDLE = -10, FULL = -13, NO_ACCESS = -22, REMOVED = -26, HANDLES = 8 };

static struct { int used, fd, isOn, echo; uint32_t tickUs; off_t offset; } handles[HANDLES];
static int adapters = -1, hasRate, silent, busOff, knownState;

static int check(int h) {
  if (h < 0 || h >= HANDLES || !handles[h].used) return BAD_HANDLE;
  return isGone() ? REMOVED : 0;
}

/* As the real one, it looks for adapters only once. */
void API canInitializeLibrary(void) { if (adapters < 0) adapters = !isGone(); }

int API canUnloadLibrary(void) { return adapters = -1, 0; }

int API canGetNumberOfChannels(int *count) { return adapters < 0 ? NOT_INITIALIZED : (*count = adapters + 1, 0); }

int API canGetChannelData(int channel, int item, void *buffer, size_t size) {
  if (channel > adapters) return NOT_FOUND;
  memset(buffer, 0, size);
  if (item == 4) *(uint32_t *)buffer = channel == adapters ? 1 : 48;
  if (item == 26) snprintf(buffer, size, "%s", channel == adapters ? "Kvaser Virtual CAN Driver" : "Kvaser Leaf Light v2");
  return 0;
}

int API canOpenChannel(int channel, int flags) {
  int h = 0;
  note("canOpenChannel(%d, 0x%x)", channel, flags);
  if (adapters < 0) return NOT_INITIALIZED;
  if (channel > adapters || (channel == adapters && !(flags & 0x20))) return NOT_FOUND;
  if (is("in-use") && flags & 0x80) return NO_ACCESS;
  while (h < HANDLES && handles[h].used) h++;
  if (h == HANDLES) return -9;
  handles[h] = (typeof(handles[0])){ .used = 1, .fd = (flags & 0x400) != 0, .tickUs = 1000 };
  return h;
}

static int isTiming(long rate, unsigned before, unsigned after, int fd) {
  if (rate > 0) return before > 0 && after > 0 && 80000000 % (rate * (1 + before + after)) == 0;
  return fd ? rate <= -1000 && rate >= -1004 : rate <= -1 && rate >= -9;
}

int API canSetBusParams(int h, long rate, unsigned before, unsigned after, unsigned jump, unsigned samples, unsigned sync) {
  note("canSetBusParams(%d, %ld, %u, %u, %u, %u, %u)", h, rate, before, after, jump, samples, sync);
  return check(h) ?: (hasRate = isTiming(rate, before, after, handles[h].fd)) ? 0 : PARAM;
}

int API canSetBusParamsFd(int h, long rate, unsigned before, unsigned after, unsigned jump) {
  note("canSetBusParamsFd(%d, %ld, %u, %u, %u)", h, rate, before, after, jump);
  return check(h) ?: handles[h].fd && isTiming(rate, before, after, 1) ? 0 : PARAM;
}

int API canSetBusOutputControl(int h, unsigned mode) {
  if (check(h)) return check(h);
  if (handles[h].isOn || (mode != 1 && mode != 4)) return PARAM;
  /* Without init access, it succeeds and does nothing. */
  return silent = mode == 1 && !is("in-use"), 0;
}

int API canBusOn(int h) {
  note("canBusOn(%d) listenOnly %d", h, silent);
  if (check(h) || !hasRate) return check(h) ?: PARAM;
  handles[h].isOn = 1, handles[h].offset = busEnd(), busOff = 0;
  return 0;
}

int API canBusOff(int h) {
  note("canBusOff(%d)", h);
  return check(h) ?: (handles[h].isOn = 0);
}

int API canClose(int h) {
  note("canClose(%d)", h);
  return check(h) == BAD_HANDLE ? BAD_HANDLE : (handles[h].used = 0);
}

int API canIoCtl(int h, unsigned what, void *value, unsigned size) {
  if (check(h)) return check(h);
  if (what == 6 && size == 4) handles[h].tickUs = *(uint32_t *)value;
  else if (what == 7 && size == 4) handles[h].echo = *(uint32_t *)value == 1;
  else if (what != 11 && !(what == 32 && size == 1)) return PARAM;
  return 0;
}

int API canWrite(int h, long id, const void *data, unsigned length, unsigned flags) {
  note("canWrite(0x%lx, dlc %u, flags 0x%x) %s", id, length, flags, hex(data, length > 64 ? 0 : length));
  if (check(h)) return check(h);
  int fd = flags >> 16 & 1, ext = flags >> 2 & 1;
  if (!handles[h].isOn || silent || fd > handles[h].fd || length > (fd ? 64 : 8) || id >> (ext ? 29 : 11) || ext == (flags >> 1 & 1)) return PARAM;
  if (busOff || is("full")) return FULL;
  Record record = { .id = id, .rtr = flags & 1, .ext = ext, .fd = fd, .brs = flags >> 17 & 1, .length = length };
  memcpy(record.data, data, length);
  return putOnBus(record) ? 0 : -15;
}

int API canReadWait(int h, long *id, void *data, unsigned *length, unsigned *flags, unsigned long *time, unsigned long ms) {
  Record record;
  if (check(h)) return check(h);
  if (!handles[h].isOn || is("holding") || !takeFromBus(&handles[h].offset, handles[h].echo, &record)) {
    if (ms > 0) usleep(1000);
    return NO_MESSAGE;
  }
  *id = record.id, *length = record.length, *time = (uint32_t)(record.us / handles[h].tickUs);
  *flags = record.rtr | (record.ext ? 4 : 2) | record.fd << 16 | record.brs << 17 | (record.sender == getpid()) << 6;
  *flags |= (record.error ? 0x820 : 0) | (take("overrun") ? 0x200 : 0);
  memcpy(data, record.data, record.length);
  return 0;
}

/* As on Windows, only this renews the state. */
int API canRequestChipStatus(int h) {
  busOff |= is("bus-off");
  knownState = busOff ? 2 : is("passive") ? 1 : is("warning") ? 4 : 0;
  return check(h);
}

int API canReadStatus(int h, unsigned long *flags) {
  *flags = knownState;
  return check(h);
}

int API canGetErrorText(int status, char *text, unsigned size) {
  snprintf(text, size, "%s", status == REMOVED ? "The card was removed" : "An error");
  return 0;
}

/* python-can needs these too. */
int API canSetAcceptanceFilter(int h, unsigned code, unsigned mask, int ext) { return check(h); }
int API canWriteSync(int h, unsigned long ms) { return check(h); }
int API kvReadTimer(int h, unsigned *time) { return check(h) ?: (*time = microseconds() / handles[h].tickUs, 0); }
