package store

import (
	"context"
	"fmt"

	"github.com/jisr-hub/jisr/server/internal/base/crypt"
)

// keyChange takes a database from one key to another. Either may be nil, for none.
type keyChange struct {
	from *crypt.Key
	to   *crypt.Key
}

// accept also takes a database that has had the change, so that it can be run again after a crash.
func (c keyChange) accept(check keyCheck) error {
	switch {
	case check.fits(c.from) || check.fits(c.to):
		return nil
	case check == "":
		return errNotEncrypted
	case c.from == nil && c.to == nil:
		return errNoKey
	default:
		return errWrongKey
	}
}

// ChangeKey encrypts a database's secrets with another key, or with nil makes them plain, all
// or nothing. It returns false if that had been done already. A SQLite file's hub must be stopped.
func ChangeKey(ctx context.Context, name string, from, to *crypt.Key) (changed bool, err error) {
	e := engineOf(name)
	change := keyChange{from: from, to: to}
	pool, err := e.openExisting(ctx, name, e.inspectKey(change.accept))
	if err != nil {
		return false, err
	}
	defer pool.Close()

	return change.run(ctx, e, pool)
}

// run reports whether it found anything to change.
func (c keyChange) run(ctx context.Context, e *engine, pool *database) (changed bool, err error) {
	err = e.writeAlone(pool, func(tx *Tx) error {
		check, err := readKeyCheck(tx)
		if err != nil || check.fits(c.to) {
			return err
		}
		// Another process may have changed the key since the inspection.
		if err := c.accept(check); err != nil {
			return err
		}
		changed = true
		return c.apply(tx)
	})
	if err != nil {
		return false, err
	}
	return changed, e.scrubIfDue(ctx, pool)
}

func (c keyChange) apply(tx *Tx) error {
	if err := lockKey(tx); err != nil {
		return err
	}
	for _, column := range secretColumns {
		if err := c.rewrite(tx, column); err != nil {
			return err
		}
	}
	if err := storeKeyCheck(tx, c.to); err != nil {
		return err
	}
	// With no key there is nothing left to hide.
	return setScrubDue(tx, c.to != nil)
}

// shopSecret is a value of a secretColumn, with its row's shop.
type shopSecret struct {
	shopID int64
	stored string
}

func scanShopSecret(row Row) (shopSecret, error) {
	var s shopSecret
	err := row.Scan(&s.shopID, &s.stored)
	return s, err
}

func (c keyChange) rewrite(tx *Tx, column secretColumn) error {
	query := fmt.Sprintf("SELECT shop_id, %[2]s FROM %[1]s WHERE %[2]s <> %[3]s",
		column.table, column.name, DroppedSecret)
	secrets, err := All(tx, scanShopSecret, query)
	if err != nil {
		return err
	}

	// A row is found by its value, so a secret that a replica deletes meanwhile does not come back.
	update := fmt.Sprintf("UPDATE %[1]s SET %[2]s = ? WHERE shop_id = ? AND %[2]s = ?", column.table, column.name)
	for _, secret := range secrets {
		text, err := c.from.Decrypt(secret.stored)
		if err != nil {
			return damaged(tx, column, secret.shopID)
		}
		if err := tx.Exec(update, c.to.Encrypt(text), secret.shopID, secret.stored); err != nil {
			return err
		}
	}
	return nil
}

func damaged(tx *Tx, column secretColumn, shopID int64) error {
	publicKey, _, err := One(tx, Column[string], "SELECT public_key FROM shops WHERE id = ?", shopID)
	if err != nil {
		return err
	}
	return fmt.Errorf("one of the %s of the shop %s is damaged: make it again first", column.what, publicKey)
}

// Dropped counts the secrets of one sort that DropSecrets has dropped.
type Dropped struct {
	What  string
	Count int64
}

// DropSecrets is for a database whose key is lost. It drops every secret, all or nothing,
// and leaves the database with no key. A SQLite file's hub must be stopped.
func DropSecrets(ctx context.Context, name string) ([]Dropped, error) {
	e := engineOf(name)
	pool, err := e.openExisting(ctx, name, e.inspectKey(acceptEncrypted))
	if err != nil {
		return nil, err
	}
	defer pool.Close()

	var dropped []Dropped
	err = e.writeAlone(pool, func(tx *Tx) error {
		var err error
		dropped, err = dropSecrets(tx)
		return err
	})
	return dropped, err
}

func acceptEncrypted(check keyCheck) error {
	if check == "" {
		return errNotEncrypted
	}
	return nil
}

func dropSecrets(tx *Tx) ([]Dropped, error) {
	check, err := readKeyCheck(tx)
	if err != nil {
		return nil, err
	}
	if err := acceptEncrypted(check); err != nil {
		return nil, err
	}
	if err := lockKey(tx); err != nil {
		return nil, err
	}

	var dropped []Dropped
	for _, column := range secretColumns {
		update := fmt.Sprintf("UPDATE %[1]s SET %[2]s = %[3]s WHERE %[2]s <> %[3]s",
			column.table, column.name, DroppedSecret)
		count, err := tx.ExecCount(update)
		if err != nil {
			return nil, err
		}
		dropped = append(dropped, Dropped{What: column.what, Count: count})
	}
	return dropped, storeKeyCheck(tx, nil)
}

// writeAlone is a write for NoShop, on a database whose writers have not been started.
func (e *engine) writeAlone(pool *database, fn func(*Tx) error) error {
	c := newConn(e, pool, e.writerSetup)
	defer c.discard()
	if err := c.begin(e.beginWrite); err != nil {
		return err
	}

	tx := &Tx{conn: c}
	if e.shared {
		if err := lockShop(tx, NoShop); err != nil {
			c.rollback()
			return err
		}
	}
	if err := fn(tx); err != nil {
		c.rollback()
		return err
	}
	return c.control("COMMIT")
}
