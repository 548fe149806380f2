package store_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
	"github.com/jisr-hub/jisr/server/internal/base/crypt"
)

const keyDigits = "9f86d081884c7d659a2feaa0c55ad015a3bf4f1b2b0b822cd15d6c15b0f00a08"

func writeKeyFile(t *testing.T, content string) string {
	path := filepath.Join(t.TempDir(), "key")
	Must(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func TestAKeyFileIsReadAsEditorsWriteIt(t *testing.T) {
	key, err := crypt.ParseKey(keyDigits)
	Must(t, err)
	stored := key.Encrypt("a secret")

	for what, content := range map[string]string{
		"the digits alone": keyDigits,
		"a newline":        keyDigits + "\n",
		"a BOM and CRLF":   "\ufeff" + keyDigits + "\r\n",
		"upper case":       strings.ToUpper(keyDigits),
		"UTF-16":           "\xff\xfe" + strings.Join(strings.Split(keyDigits+"\r\n", ""), "\x00") + "\x00",
	} {
		file, err := crypt.ReadKeyFile(writeKeyFile(t, content))
		Must(t, err)
		text, _ := file.Key.Decrypt(stored)
		Equal(t, "the secret, with "+what, text, "a secret")
	}
}

func TestABadKeyFileIsRefusedAndNotRepeated(t *testing.T) {
	const malformed = "must hold 64 hex digits"
	for path, want := range map[string]string{
		writeKeyFile(t, ""):                       malformed,
		writeKeyFile(t, keyDigits[:32]):           malformed,
		writeKeyFile(t, keyDigits[:63]):           malformed,
		writeKeyFile(t, keyDigits[:63]+"Z"):       malformed,
		writeKeyFile(t, keyDigits+"00"):           malformed,
		writeKeyFile(t, keyDigits+"\n"+keyDigits): malformed,
		filepath.Join(t.TempDir(), "none"):        "no such file",
		t.TempDir():                               "is a directory",
		keyDigits:                                 "not the key",
	} {
		_, err := crypt.ReadKeyFile(path)
		wantError(t, err, want)
		Equal(t, "what the error repeats", FoundIn(fmt.Append(nil, err), keyDigits[:8], "'Z'"), nil)
	}
}

func TestAKeyFileThatOthersCanReadIsNoticed(t *testing.T) {
	path := writeKeyFile(t, keyDigits)
	for mode, want := range map[os.FileMode]bool{0o600: false, 0o400: false, 0o640: true, 0o604: true} {
		Must(t, os.Chmod(path, mode))
		file, err := crypt.ReadKeyFile(path)
		Must(t, err)
		Equal(t, "whether it is exposed with "+mode.String(), file.Exposed, want)
	}
}

func TestAStoredFormIsReadOnlyWithWhatMadeIt(t *testing.T) {
	keys := []*crypt.Key{nil, keyA, keyB}
	for _, secret := range []string{"a secret", crypt.Dropped, keyA.Encrypt("like a stored one")} {
		for writer, with := range keys {
			for reader, key := range keys {
				text, err := key.Decrypt(with.Encrypt(secret))
				Equal(t, fmt.Sprint("whether key ", reader, " reads key ", writer), err == nil, reader == writer)
				Equal(t, "whether it gives the secret", text == secret, reader == writer)
			}
		}
	}
	first := keyA.Encrypt("same")
	Equal(t, "whether a form comes twice", keyA.Encrypt("same") == first, false)
}
