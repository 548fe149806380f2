// Package filelock gives a file one holder at a time, without getting in SQLite's way.
//
// The lock is on the file and not on its name, so it holds through every path and link, and
// the system frees it when its process dies. It covers one byte, far past both the data and
// the bytes that SQLite locks.
//
// On Unix, closing any descriptor of a file drops the locks that SQLite holds on it in the
// same process. So a file that this process holds is refused before it is opened, and a
// holder must close its SQLite connections before it calls Release.
package filelock

import (
	"errors"
	"io"
	"os"
	"slices"
	"sync"
)

const lockedByte = 1 << 62

// ErrHeld says that the file has a holder already.
var ErrHeld = errors.New("the file is locked")

// held has this process's locks.
var held struct {
	sync.Mutex
	locks []*Lock
}

// Lock is a file that is held.
type Lock struct {
	// ReaderAt reads the file with no second descriptor.
	io.ReaderAt
	// Enforced is false on a system that has no such locks, where other processes are not kept out.
	Enforced bool

	file *os.File
	info os.FileInfo
}

// Take holds a file that exists, or returns ErrHeld at once.
func Take(path string) (*Lock, error) {
	held.Lock()
	defer held.Unlock()

	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(held.locks, func(l *Lock) bool { return os.SameFile(l.info, info) }) {
		return nil, ErrHeld
	}

	file, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return nil, err
	}
	err = lock(file)
	if err != nil && !errors.Is(err, errors.ErrUnsupported) {
		_ = file.Close()
		return nil, err
	}

	l := &Lock{ReaderAt: file, Enforced: err == nil, file: file, info: info}
	held.locks = append(held.locks, l)
	return l, nil
}

// Release lets the next holder in.
func (l *Lock) Release() error {
	held.Lock()
	defer held.Unlock()
	held.locks = slices.DeleteFunc(held.locks, func(other *Lock) bool { return other == l })

	// Closing alone may free the lock late: on Windows, or while a child process is being started.
	_ = unlock(l.file)
	return l.file.Close()
}
