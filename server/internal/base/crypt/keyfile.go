package crypt

import (
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"regexp"
	"runtime"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const (
	keyBytes = 32
	// maxFileBytes ends the reading of a file that was named by mistake.
	maxFileBytes = 1 << 10
	// readableByOthers are the permissions that let a file's group, or anyone, read it.
	readableByOthers = 0o044
)

var errMalformed = errors.New("it must hold 64 hex digits and nothing else, as `openssl rand -hex 32` prints them")

// likeAKey matches a key, or most of one, that was given in place of its file's name.
var likeAKey = regexp.MustCompile(`^\s*[0-9A-Fa-f]{32,}\s*$`)

// KeyFile is what was found in a key's file.
type KeyFile struct {
	Key *Key
	// Exposed says that others than its owner may read it.
	Exposed bool
}

// ReadKeyFile reads a key. Its errors repeat nothing that is in the file.
func ReadKeyFile(path string) (KeyFile, error) {
	found, err := readKeyFile(path)
	if errors.Is(err, fs.ErrNotExist) && likeAKey.MatchString(path) {
		return KeyFile{}, errors.New("read the encryption key: give the name of a file that holds it, not the key")
	}
	if err != nil {
		return KeyFile{}, fmt.Errorf("read the encryption key in %s: %w", path, err)
	}
	return found, nil
}

func readKeyFile(path string) (KeyFile, error) {
	file, err := os.Open(path)
	if err != nil {
		return KeyFile{}, err
	}
	defer file.Close()

	info, err := file.Stat()
	if err != nil {
		return KeyFile{}, err
	}
	// Editors and shells on Windows write a BOM, and some write UTF-16.
	decoder := unicode.BOMOverride(unicode.UTF8.NewDecoder())
	text, err := io.ReadAll(transform.NewReader(io.LimitReader(file, maxFileBytes), decoder))
	if err != nil {
		return KeyFile{}, err
	}
	key, err := ParseKey(string(text))
	if err != nil {
		return KeyFile{}, err
	}

	// Windows has no such permissions, and reports them all as given.
	exposed := runtime.GOOS != "windows" && info.Mode().Perm()&readableByOthers != 0
	return KeyFile{Key: key, Exposed: exposed}, nil
}

// ParseKey reads 64 hex digits, with any white space around them.
func ParseKey(text string) (*Key, error) {
	raw, err := hex.DecodeString(strings.TrimSpace(text))
	if err != nil || len(raw) != keyBytes {
		// The cause would quote the text.
		return nil, errMalformed
	}
	return newKey(raw)
}
