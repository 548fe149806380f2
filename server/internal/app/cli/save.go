package cli

import (
	"io"
	"os"
	"path/filepath"
)

// save replaces a file only once all of it has been written.
func save(path string, write func(io.Writer) error) error {
	partial, err := os.CreateTemp(filepath.Dir(path), ".jisr-")
	if err != nil {
		return err
	}
	defer os.Remove(partial.Name())

	if err := writeAndClose(partial, write); err != nil {
		return err
	}
	return os.Rename(partial.Name(), path)
}

// writeAndClose returns nil only once the bytes are on the disk. It closes the file whatever happens.
func writeAndClose(file *os.File, write func(io.Writer) error) error {
	defer file.Close()
	if err := write(file); err != nil {
		return err
	}
	if err := file.Sync(); err != nil {
		return err
	}
	return file.Close()
}
