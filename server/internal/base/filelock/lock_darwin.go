package filelock

// setLockCommand is F_OFD_SETLK in <sys/fcntl.h>, which package unix lacks for macOS.
const setLockCommand = 90
