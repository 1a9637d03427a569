//go:build linux && !race

package durability

/*
#include <errno.h>
#include <signal.h>
#include <stdint.h>
#include <sys/stat.h>
#include <unistd.h>

// The start of SQLite's sqlite3_vfs, up to the routine that replaces a system call.
typedef struct vfs {
  int version, file_size, path_size;
  void *fields[3], *routines[13];
  int (*set_system_call)(struct vfs *, const char *, void *);
} vfs;

extern vfs *sqlite3_vfs_find(const char *);

static int changes, kill_at, full_at;

static void change(void) {
  if (++changes == kill_at) kill(getpid(), SIGKILL);
}

// On a full disk, what a file already has can still be overwritten.
static ssize_t faulty_pwrite(int fd, const void *data, size_t size, int64_t offset) {
  struct stat file;
  change();
  if (full_at && changes >= full_at && fstat(fd, &file) == 0 && offset + (int64_t)size > file.st_size) {
    errno = ENOSPC;
    return -1;
  }
  return pwrite(fd, data, size, offset);
}

static int faulty_ftruncate(int fd, off_t size) {
  change();
  return ftruncate(fd, size);
}

static int faulty_unlink(const char *path) {
  change();
  return unlink(path);
}

static int inject(int kill, int full) {
  vfs *v = sqlite3_vfs_find(0);
  kill_at = kill, full_at = full;
  return v->version < 3 || v->set_system_call(v, "pwrite", faulty_pwrite) || v->set_system_call(v, "pwrite64", faulty_pwrite) ||
         v->set_system_call(v, "ftruncate", faulty_ftruncate) || v->set_system_call(v, "unlink", faulty_unlink);
}

static int count(void) { return changes; }
*/
import "C"

import (
	"errors"

	_ "github.com/mattn/go-sqlite3" // whose system calls these are
)

// injectFaults counts the changes that SQLite makes to any file. The process kills itself
// just before change killAt, and the disk is full from change fullAt on. 0 is never.
func injectFaults(killAt, fullAt int) error {
	if C.inject(C.int(killAt), C.int(fullAt)) != 0 {
		return errors.New("this SQLite does not let its system calls be replaced")
	}
	return nil
}

func changesMade() int { return int(C.count()) }
