/* What differs between Linux and Windows for a stand-in library. API marks the functions that it exports. */
#define _GNU_SOURCE
#include <fcntl.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#ifdef _WIN32
#define WIN32_LEAN_AND_MEAN
#include <windows.h>

#define API __declspec(dllexport) __stdcall
#define SEPARATOR '\\'

static const char *ownPath(void) {
  extern IMAGE_DOS_HEADER __ImageBase;
  static char path[MAX_PATH];
  GetModuleFileNameA((HMODULE)&__ImageBase, path, sizeof path);
  return path;
}

static uint64_t microseconds(void) { return GetTickCount64() * 1000; }

static ssize_t pread(int file, void *buffer, size_t size, off_t offset) {
  lseek(file, offset, SEEK_SET);
  return read(file, buffer, size);
}

static void pause(void) { Sleep(INFINITE); }
#else
#include <dlfcn.h>
#include <time.h>

#define API
#define SEPARATOR '/'
#define O_BINARY 0

static const char *ownPath(void) {
  Dl_info self;
  dladdr((void *)ownPath, &self);
  return self.dli_fname;
}

static uint64_t microseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1000000ULL + now.tv_nsec / 1000;
}
#endif
