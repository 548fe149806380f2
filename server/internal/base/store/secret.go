package store

import (
	"database/sql/driver"

	"github.com/jisr-hub/jisr/server/internal/base/crypt"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
)

// secretColumns lists every column that holds a Secret. Each is text, in a table that is indexed by shop_id.
var secretColumns = []secretColumn{
	{table: "connections", name: "secret", what: "signing secrets"},
	{table: "connections", name: "old_secret", what: "old signing secrets"},
	{table: "channels", name: "secrets", what: "channels' secrets"},
	{table: "subscriptions", name: "headers", what: "sets of header values"},
}

type secretColumn struct {
	table string
	name  string
	// what is its values' name for an operator.
	what string
}

// DroppedSecret is, in SQL, the Secret that has been dropped.
const DroppedSecret = "'" + crypt.Dropped + "'"

var (
	errKeyChanged = fault.New(fault.Unavailable,
		"The encryption key has changed since this hub started. Its operator must restart it with the right one.")
	errUnreadable = fault.New(fault.Unavailable,
		"This hub cannot read a stored secret. If the encryption key has changed, its operator must restart it "+
			"with the right one. If not, the secret is damaged, and must be made again.")
	errDropped = fault.New(fault.Conflict, "The secret was dropped with a lost encryption key, and must be made again.")
)

// Secret is a secret as it is stored, which costs nothing to read until it is decrypted.
// It is an argument and a target of queries, and its zero value is NULL.
type Secret struct {
	stored string
}

// IsZero reports that there is no secret.
func (s Secret) IsZero() bool { return s.stored == "" }

// IsDropped reports that there was one, which went with a lost key and has not been made again.
func (s Secret) IsDropped() bool { return s.stored == crypt.Dropped }

// Scan implements sql.Scanner.
func (s *Secret) Scan(column any) error { return ZeroIfNull(&s.stored).Scan(column) }

// Value implements driver.Valuer.
func (s Secret) Value() (driver.Value, error) { return NullIfZero(s.stored), nil }

// Encrypt returns a secret for this write to store. It fails unless this hub's key, or its
// having none, is still the database's, and keeps that from changing until the commit.
func (tx *Tx) Encrypt(text string) (Secret, error) {
	if err := holdKey(tx); err != nil {
		return Secret{}, err
	}
	check, err := readKeyCheck(tx)
	if err != nil {
		return Secret{}, err
	}
	if !check.fits(tx.key) {
		return Secret{}, errKeyChanged
	}
	return Secret{stored: tx.key.Encrypt(text)}, nil
}

// Decrypt returns a secret's text. It fails for one that is zero, dropped or under another key,
// so that nothing is signed or verified with what is no secret.
func (db *DB) Decrypt(secret Secret) (string, error) {
	if secret.IsDropped() {
		return "", errDropped
	}
	text, err := db.key.Decrypt(secret.stored)
	if err != nil || secret.IsZero() {
		return "", errUnreadable
	}
	return text, nil
}
