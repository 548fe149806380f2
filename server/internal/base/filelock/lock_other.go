//go:build !linux && !darwin && !windows

package filelock

import (
	"errors"
	"os"
)

// These systems have no lock on a file that both outlasts SQLite's unlocking and lets SQLite in.

func lock(*os.File) error { return errors.ErrUnsupported }

func unlock(*os.File) error { return errors.ErrUnsupported }
