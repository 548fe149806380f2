package store

import (
	"context"
	"database/sql"
	"errors"

	"github.com/jisr-hub/jisr/server/internal/base/crypt"
)

// keyCheckSetting is the row of hub_settings that an encrypted database has. Its value is a keyCheck.
const keyCheckSetting = "encryption_key_check"

// keyLock is the advisory lock that a change of key takes, and that writers of secrets share. It is no shop's id.
const keyLock int64 = -1

var (
	errNoKey = errors.New("its secrets are encrypted: give their key with --encryption-key-file. " +
		"If that is lost, see `jisr db drop-secrets --help`")
	errWrongKey = errors.New("its secrets are encrypted with another key than the one in --encryption-key-file. " +
		"To replace a key, see `jisr db change-key --help`")
	errNotEncrypted = errors.New("its secrets are not encrypted: a hub does that when it starts with a key")
)

// keyCheck is a text that the database's key has encrypted, or "" if it has no key.
type keyCheck string

func (c keyCheck) fits(key *crypt.Key) bool {
	if c == "" || key == nil {
		return c == "" && key == nil
	}
	_, err := key.Decrypt(string(c))
	return err == nil
}

func readKeyCheck(tx *Tx) (keyCheck, error) {
	check, _, err := tx.Setting(keyCheckSetting)
	return keyCheck(check), err
}

func storeKeyCheck(tx *Tx, key *crypt.Key) error {
	if key == nil {
		return tx.DeleteSetting(keyCheckSetting)
	}
	return tx.SetSetting(keyCheckSetting, key.Encrypt("check"))
}

// holdKey keeps the key as it is until the commit. It does not wait for a change that has
// begun, which may need a row that this write has locked.
func holdKey(tx *Tx) error {
	if !tx.Postgres() {
		return nil
	}
	held, _, err := One(tx, Column[bool], "SELECT pg_try_advisory_xact_lock_shared(?)", keyLock)
	if err != nil {
		return err
	}
	if !held {
		return errKeyChanged
	}
	return nil
}

// lockKey waits for the writes that hold the key, and lets no other hold it until the commit.
func lockKey(tx *Tx) error {
	if !tx.Postgres() {
		return nil
	}
	return tx.Exec("SELECT pg_advisory_xact_lock(?)", keyLock)
}

// inspection may refuse a database before opening it has changed anything. It may be of any format, or empty.
type inspection func(ctx context.Context, pool *sql.DB) error

func acceptAny(context.Context, *sql.DB) error { return nil }

// inspectKey refuses a database unless accept takes its keyCheck.
func (e *engine) inspectKey(accept func(keyCheck) error) inspection {
	return func(ctx context.Context, pool *sql.DB) error {
		isAHubs, err := e.isAHubs(ctx, pool)
		if err != nil {
			return err
		}
		if !isAHubs {
			return accept("")
		}

		var check keyCheck
		err = pool.QueryRowContext(ctx, selectSetting, keyCheckSetting).Scan(&check)
		if err != nil && !errors.Is(err, sql.ErrNoRows) {
			return err
		}
		return accept(check)
	}
}
