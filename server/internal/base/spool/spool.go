// Package spool holds a large file on disk while it is worked on.
package spool

import (
	"bufio"
	"errors"
	"io"
	"os"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
)

const bufferSize = 64 << 10

// File is a temporary file.
type File struct {
	*io.SectionReader
	file *os.File
}

// Write returns a file with what fill wrote. A failure of the disk is an
// Unavailable fault, and any other is fill's own.
func Write(fill func(io.Writer) error) (*File, error) {
	f, err := WriteNamed(fill)
	if err != nil {
		return nil, err
	}
	// Where the system allows it, the file is then gone even if the hub is killed.
	_ = os.Remove(f.Name())
	return f, nil
}

// WriteNamed is Write for a file that must be opened again by its name.
func WriteNamed(fill func(io.Writer) error) (*File, error) {
	return create(func(file *os.File) error {
		buffer := bufio.NewWriterSize(file, bufferSize)
		if err := fill(buffer); err != nil {
			return err
		}
		return buffer.Flush()
	})
}

// WriteByPath is Write for a fill that opens the empty file itself.
func WriteByPath(fill func(path string) error) (*File, error) {
	return create(func(file *os.File) error {
		defer os.Remove(file.Name())
		return fill(file.Name())
	})
}

// create returns a new file once fill has written it, and leaves none if it fails.
func create(fill func(*os.File) error) (*File, error) {
	file, err := os.CreateTemp("", "jisr-")
	if err != nil {
		return nil, DiskFault(err)
	}
	f := &File{file: file}

	if err := fill(file); err != nil {
		f.Close()
		return nil, DiskFault(err)
	}
	size, err := file.Seek(0, io.SeekEnd)
	if err != nil {
		f.Close()
		return nil, DiskFault(err)
	}

	f.SectionReader = io.NewSectionReader(file, 0, size)
	return f, nil
}

// Name returns the path of a file from WriteNamed.
func (f *File) Name() string { return f.file.Name() }

// Close deletes the file. It may be nil.
func (f *File) Close() {
	if f == nil {
		return
	}
	_ = f.file.Close()
	_ = os.Remove(f.Name())
}

// DiskFault turns a failure of the disk into an Unavailable fault, and returns any
// other error as it is.
func DiskFault(err error) error {
	if _, fromDisk := errors.AsType[*os.PathError](err); !fromDisk {
		return err
	}
	return &fault.Error{
		Code:    fault.Unavailable,
		Message: "The hub has no room for the file just now. Try again shortly.",
		Cause:   err,
	}
}
