/* A PCAN-Basic library that enforces the API. It has the one channel PCAN_USBBUS1. */
#include "stand-in-bus.h"

typedef struct { uint32_t id; uint8_t type, code, data[8]; } Message;
typedef struct { uint32_t id; uint8_t type, code, data[64]; } MessageFd;
typedef struct { uint32_t ms; uint16_t overflows, us; } Time;

enum { USB1 = 0x51, NO_HARDWARE = 0x1400, BAD_TYPE = 0x4000, BAD_VALUE = 0x8000, NOT_INITIALIZED = 0x4000000, BAD_OPERATION = 0x8000000 };
static const uint8_t LENGTHS[] = { 0, 1, 2, 3, 4, 5, 6, 7, 8, 12, 16, 20, 24, 32, 48, 64 };

static int isOpen, isFd, listenOnly, echo, errorFrames, busOff;
static off_t offset;

static uint32_t check(uint16_t channel) {
  if (channel != USB1 || isGone()) return NO_HARDWARE;
  return isOpen ? 0 : NOT_INITIALIZED;
}

static uint32_t initialize(uint16_t channel, int fd) {
  if (channel != USB1 || isGone()) return NO_HARDWARE;
  if (is("in-use")) return 0x400;
  if (isOpen) return NOT_INITIALIZED;
  isOpen = 1, isFd = fd, busOff = 0, offset = busEnd();
  return 0;
}

uint32_t API CAN_Initialize(uint16_t channel, uint16_t rate, uint8_t type, uint32_t port, uint16_t irq) {
  note("CAN_Initialize(0x%x, 0x%04x) listenOnly %d", channel, rate, listenOnly);
  return rate == 0x001c || rate == 0x011c ? initialize(channel, 0) : BAD_VALUE;
}

uint32_t API CAN_InitializeFD(uint16_t channel, const char *timing) {
  unsigned clock, brp[2], before[2], after[2], jump[2];
  note("CAN_InitializeFD(0x%x, \"%s\")", channel, timing);
  int count = sscanf(timing, "f_clock_mhz=%u , nom_brp=%u , nom_tseg1=%u , nom_tseg2=%u , nom_sjw=%u , data_brp=%u , data_tseg1=%u , data_tseg2=%u , data_sjw=%u",
    &clock, brp, before, after, jump, brp + 1, before + 1, after + 1, jump + 1);
  if (count != 9 || before[0] > 256 || after[0] > 128 || before[1] > 32 || after[1] > 16 || jump[0] > after[0] || jump[1] > after[1]) return BAD_VALUE;
  return initialize(channel, 1);
}

uint32_t API CAN_Uninitialize(uint16_t channel) {
  note("CAN_Uninitialize(0x%x)", channel);
  isOpen = listenOnly = echo = errorFrames = 0;
  return 0;
}

uint32_t API CAN_GetStatus(uint16_t channel) {
  busOff |= is("bus-off");
  uint32_t passive = isFd ? 0x40000 : 0x08, warning = isFd ? 0x08 : 0x04;
  return check(channel) ?: busOff ? 0x10 : is("passive") ? passive : is("warning") ? warning : 0;
}

static uint32_t receive(uint16_t channel, int fd, MessageFd *message, uint64_t *us) {
  Record record;
  if (check(channel)) return check(channel);
  if (fd != isFd) return BAD_OPERATION;
  if (take("overrun")) return 0x40;
  do if (is("holding") || !takeFromBus(&offset, echo, &record)) return 0x20;
  while ((record.fd && !fd) || (record.error && !errorFrames));
  *message = (MessageFd){ record.id, record.rtr | record.ext << 1 | record.fd << 2 | record.brs << 3 | (record.sender == getpid()) << 5 };
  while (LENGTHS[message->code] < record.length) message->code++;
  memcpy(message->data, record.data, record.length);
  if (record.error) *message = (MessageFd){ 4, 0x40, 4 };
  *us = record.us;
  return 0;
}

uint32_t API CAN_ReadFD(uint16_t channel, MessageFd *message, uint64_t *us) { return receive(channel, 1, message, us); }

uint32_t API CAN_Read(uint16_t channel, Message *message, Time *time) {
  MessageFd whole;
  uint64_t us;
  uint32_t status = receive(channel, 0, &whole, &us);
  if (status) return status;
  memcpy(message, &whole, sizeof *message);
  *time = (Time){ us / 1000, us / 1000 >> 32, us % 1000 };
  return 0;
}

static uint32_t transmit(uint16_t channel, int fd, uint32_t id, uint8_t type, uint8_t code, const uint8_t *data) {
  if (check(channel)) return check(channel);
  if (fd != isFd || listenOnly) return BAD_OPERATION;
  if (busOff) return 0x10;
  if (is("full")) return 0x80;
  if (id >> (type & 2 ? 29 : 11) || code > (type & 4 ? 15 : 8) || type > (fd ? 15 : 3)) return BAD_VALUE;
  Record record = { .id = id, .rtr = type & 1, .ext = type >> 1 & 1, .fd = type >> 2 & 1, .brs = type >> 3 & 1, .length = LENGTHS[code] };
  memcpy(record.data, data, record.length);
  return putOnBus(record) ? 0 : 0x10000;
}

uint32_t API CAN_Write(uint16_t channel, Message *message) {
  note("CAN_Write %s", hex(message, sizeof *message));
  return transmit(channel, 0, message->id, message->type, message->code, message->data);
}

uint32_t API CAN_WriteFD(uint16_t channel, MessageFd *message) {
  note("CAN_WriteFD %s", hex(message, sizeof *message));
  return transmit(channel, 1, message->id, message->type, message->code, message->data);
}

uint32_t API CAN_SetValue(uint16_t channel, uint8_t parameter, uint32_t *value, uint32_t size) {
  if (size != 4 || *value > 1) return BAD_VALUE;
  if (parameter == 0x08) return listenOnly = *value, 0;
  if (check(channel)) return check(channel);
  if (is("like-macos")) return BAD_TYPE;
  if (parameter == 0x20) return errorFrames = *value, 0;
  if (parameter == 0x2c) return echo = *value, 0;
  return BAD_TYPE;
}

uint32_t API CAN_GetValue(uint16_t channel, uint8_t parameter, void *value, uint32_t size) {
  if (parameter == 0x05) snprintf(value, size, "4.7.0");
  else if (parameter == 0x0e) snprintf(value, size, "PCAN-USB FD");
  else if (parameter == 0x0d && size == 4) *(uint32_t *)value = channel == USB1 && !isGone();
  else return BAD_TYPE;
  return 0;
}

uint32_t API CAN_GetErrorText(uint32_t status, uint16_t language, char *text) {
  if (language != 9) return BAD_VALUE;
  snprintf(text, 256, "%s", status == NO_HARDWARE ? "The hardware handle is invalid" : "An error");
  return 0;
}
