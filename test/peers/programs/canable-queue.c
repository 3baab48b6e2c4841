/*
 * canable-queue PORT BITRATE: CANable's transmit queue. It holds 28 frames, gives them to the bus at the bit rate,
 * and discards without a word those that do not fit. It prints "sent" or "lost" for each.
 */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { SLOTS = 28 };

int main(int count, char **arguments) {
  int port = open(arguments[1], O_RDWR | O_NOCTTY), used = 0, taken = 0;
  double bitrate = atof(arguments[2]), leavesAt[SLOTS] = { 0 }, busyUntil = 0;
  char line[200], letter;
  setlinebuf(stdout);
  puts("ready");
  while (read(port, &letter, 1) == 1) {
    if (letter != '\r' && used < 199) line[used++] = letter;
    if (letter != '\r') continue;
    line[used] = 0;
    used = 0;
    if (strcmp(line, "V") == 0) dprintf(port, "b158aa7 github.com/normaldotcom/canable-fw.git\r");
    if (line[0] != 't') continue;
    struct timespec clock;
    clock_gettime(CLOCK_MONOTONIC, &clock);
    double now = clock.tv_sec + clock.tv_nsec / 1e9, bits = (47 + 8 * (line[4] - '0')) * 1.1;
    int fits = leavesAt[taken % SLOTS] <= now;
    if (fits) leavesAt[taken++ % SLOTS] = busyUntil = (busyUntil > now ? busyUntil : now) + bits / bitrate;
    puts(fits ? "sent" : "lost");
  }
}
