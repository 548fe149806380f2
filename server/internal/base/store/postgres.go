package store

import (
	"cmp"
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"
	"github.com/pressly/goose/v3/lock"
)

const (
	// Every query has its index. A plan is kept with its statement, and one made while
	// a table was empty must not scan it once it is full.
	postgresSetup = "SET jit = off; SET enable_seqscan = off; SET random_page_cost = 1.1"
	// A replica that freezes must not keep a shop's lock, nor may a reply outrun its commit.
	postgresWriter = postgresSetup + `; SET idle_in_transaction_session_timeout = '20s';
		SELECT set_config('synchronous_commit', 'on', FALSE) WHERE current_setting('synchronous_commit') = 'off'`

	notifyChannel = "jisr"
)

var postgres = engine{
	name: "postgres", dialect: goose.DialectPostgres, shared: true, writers: 4, timeout: 30 * time.Second,
	readerSetup: postgresSetup, beginRead: "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY",
	// Each statement after the shop's lock must see what the lock's last holder wrote.
	writerSetup: postgresWriter, beginWrite: "BEGIN ISOLATION LEVEL READ COMMITTED",
	open: func(url string) (*sql.DB, []goose.ProviderOption, error) {
		config, err := pgx.ParseConfig(url)
		if err != nil {
			// The cause may quote a password.
			return nil, nil, errors.New("the URL, or a file that it names, cannot be read")
		}
		config.ConnectTimeout = cmp.Or(config.ConnectTimeout, beginTimeout)
		locker, err := lock.NewPostgresSessionLocker(lock.WithLockTimeout(1, 600))
		return stdlib.OpenDB(*config, stdlib.OptionAfterConnect(checkEncoding)), []goose.ProviderOption{goose.WithSessionLocker(locker)}, err
	},
}

func checkEncoding(_ context.Context, c *pgx.Conn) error {
	if encoding := c.PgConn().ParameterStatus("server_encoding"); encoding != "UTF8" {
		return fmt.Errorf("its encoding is %s, and must be UTF8", encoding)
	}
	return nil
}

// numbered turns each ? into $1, $2 and so on. No query has one inside quotes.
func numbered(query string) string {
	var out strings.Builder
	for i, part := range strings.Split(query, "?") {
		if i > 0 {
			out.WriteString("$" + strconv.Itoa(i))
		}
		out.WriteString(part)
	}
	return out.String()
}

// passesInPostgres is true of a lost connection, a deadlock, a lack of resources,
// a shutdown, and a server that has become a standby.
func passesInPostgres(err error) bool {
	if _, connecting := errors.AsType[*pgconn.ConnectError](err); connecting {
		return true
	}
	if failure, ok := errors.AsType[*pgconn.PgError](err); ok {
		return slices.Contains([]string{"08", "25", "40", "53", "57", "58"}, failure.Code[:2])
	}
	_, network := errors.AsType[net.Error](err)
	return network || slices.ContainsFunc([]error{driver.ErrBadConn, sql.ErrConnDone, io.ErrUnexpectedEOF, io.EOF, pgconn.ErrConnClosed},
		func(lost error) bool { return errors.Is(err, lost) })
}

// lockShop makes the shop's writes take turns across replicas, until the commit.
func lockShop(tx *Tx, shopID int64) error { return tx.Exec("SELECT pg_advisory_xact_lock(?)", shopID) }

// notify tells every replica, at the commit, of the signals that a group raised.
func notify(tx *Tx, from string, group []*job) error {
	var topics []string
	for _, j := range group {
		topics = append(topics, j.topics...)
	}
	if slices.Sort(topics); len(topics) == 0 {
		return nil
	}
	return tx.Exec("SELECT pg_notify(?, ?)", notifyChannel, from+" "+strings.Join(slices.Compact(topics), " "))
}

// listen raises other replicas' signals until ctx ends. Watchers poll while it is cut off.
func (db *DB) listen(ctx context.Context) {
	for ctx.Err() == nil {
		if raw, err := db.pool.Conn(ctx); err == nil {
			_ = raw.Raw(func(driverConn any) error { return db.hear(ctx, driverConn.(*stdlib.Conn).Conn()) })
			_ = raw.Close()
		}
		select {
		case <-time.After(pollInterval):
		case <-ctx.Done():
		}
	}
}

func (db *DB) hear(ctx context.Context, c *pgx.Conn) error {
	_, err := c.Exec(ctx, "LISTEN "+notifyChannel)
	for err == nil {
		var heard *pgconn.Notification
		if heard, err = c.WaitForNotification(ctx); err == nil {
			if from, topics, _ := strings.Cut(heard.Payload, " "); from != db.id {
				db.signals.raise(strings.Fields(topics))
			}
		}
	}
	return err
}
