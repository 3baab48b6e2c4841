/* A vendor's library that hangs as it is loaded. It first creates the file that HANGING_MARK names. */
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

__attribute__((constructor)) static void hang(void) {
  close(creat(getenv("HANGING_MARK"), 0600));
  for (;;) pause();
}
