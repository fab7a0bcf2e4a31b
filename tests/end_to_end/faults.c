// Preloaded into tumble, this makes one operation go wrong. faults.py sets these variables:
//   FAULT       "halt" stops for good half way through a write, as a kill would leave it;
//               "write" makes writes fail; "open" makes opening fail; "memory" makes one call of
//               VecDuplicate fail
//   FAULT_FILE  a part of the file's name
//   FAULT_AT    the number of the first operation that goes wrong, from 1
//   FAULT_RANK  the only rank that is affected, if it is set
// The file "fault-hit" shows that it has happened.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

static int is_due(const char* fault, const char* path) {
  static int seen = 0;
  const char* rank = getenv("OMPI_COMM_WORLD_RANK");
  if (!rank) rank = getenv("PMI_RANK");
  if (getenv("FAULT_RANK") && (!rank || strcmp(rank, getenv("FAULT_RANK")))) return 0;
  if (strcmp(fault, getenv("FAULT")) || !strstr(path, getenv("FAULT_FILE"))) return 0;
  return ++seen >= atoi(getenv("FAULT_AT"));
}

static int hit(int error) {
  mknod("fault-hit", S_IFREG | 0644, 0);
  errno = error;
  return -1;
}

static int write_fails(int file, const void* bytes, size_t count, off_t offset) {
  char link[40], path[4096] = "";
  snprintf(link, sizeof link, "/proc/self/fd/%d", file);
  if (readlink(link, path, sizeof path - 1) < 0) return 0;
  const char* name = strrchr(path, '/');
  if (name && is_due("halt", name)) {
    syscall(SYS_pwrite64, file, bytes, count / 2, offset);
    for (hit(0);;) pause();
  }
  return name && is_due("write", name) && hit(ENOSPC);
}

ssize_t pwrite(int file, const void* bytes, size_t count, off_t offset) {
  if (write_fails(file, bytes, count, offset)) return -1;
  return syscall(SYS_pwrite64, file, bytes, count, offset);
}

ssize_t pwrite64(int file, const void* bytes, size_t count, off64_t offset) {
  return pwrite(file, bytes, count, offset);
}

ssize_t pwritev(int file, const struct iovec* parts, int count, off_t offset) {
  if (write_fails(file, parts->iov_base, parts->iov_len, offset)) return -1;
  return syscall(SYS_pwritev, file, parts, count, offset, 0);
}

ssize_t writev(int file, const struct iovec* parts, int count) {
  if (write_fails(file, parts->iov_base, parts->iov_len, lseek(file, 0, SEEK_CUR))) return -1;
  return syscall(SYS_writev, file, parts, count);
}

int open(const char* path, int flags, ...) {
  va_list rest;
  va_start(rest, flags);
  const int mode = va_arg(rest, int);
  va_end(rest);
  return is_due("open", path) ? hit(ENOENT) : syscall(SYS_openat, AT_FDCWD, path, flags, mode);
}

int VecDuplicate(void* vector, void* copy) {
  const int petsc_err_mem = 55;
  if (is_due("memory", "") && hit(0)) return petsc_err_mem;
  return ((int (*)(void*, void*))dlsym(RTLD_NEXT, "VecDuplicate"))(vector, copy);
}
