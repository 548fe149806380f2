package table

import (
	"errors"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/spool"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
)

// errStop ends a pass over a file early.
var errStop = errors.New("stop reading")

var (
	errTooManyRows = fault.New(fault.Invalid,
		"The file has more than the limit of 50,000 rows. Split it into several uploads.")
	errRowTooLarge = fault.New(fault.Invalid, "The record is past the limit of 2 MiB or %d cells.", maxColumns)
)

// unreadable refuses a whole file.
func unreadable(why string, args ...any) error {
	return fault.New(fault.Invalid, "The file cannot be read: "+why+".", args...)
}

// unreadableAt refuses a whole file for what is on one line.
func unreadableAt(line int, why string, args ...any) error {
	return unreadable(why+", on line %d", append(args, line)...)
}

func tooDeepAt(line int) error {
	return unreadableAt(line, "it nests deeper than the limit of %d levels", valid.MaxDepth)
}

// damaged blames the file for a failure to unpack it, unless the cause is known.
func damaged(what string, err error) error {
	cause := spool.DiskFault(err)
	if _, known := errors.AsType[*fault.Error](cause); known {
		return cause
	}
	return unreadable("%s is damaged or cut short (%.100v)", what, err)
}
