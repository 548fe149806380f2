package filelock

import "golang.org/x/sys/unix"

const setLockCommand = unix.F_OFD_SETLK
