//go:build linux || darwin

package filelock

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// lock takes an open file description lock. SQLite's unlocking would drop a plain POSIX
// lock, and on macOS flock would shut SQLite out.
func lock(file *os.File) error {
	err := setLock(file, unix.F_WRLCK)
	switch {
	case errors.Is(err, unix.EAGAIN), errors.Is(err, unix.EACCES):
		return ErrHeld
	case errors.Is(err, unix.EINVAL):
		return errors.ErrUnsupported
	default:
		return err
	}
}

func unlock(file *os.File) error { return setLock(file, unix.F_UNLCK) }

func setLock(file *os.File, kind int16) error {
	return unix.FcntlFlock(file.Fd(), setLockCommand, &unix.Flock_t{Type: kind, Start: lockedByte, Len: 1})
}
