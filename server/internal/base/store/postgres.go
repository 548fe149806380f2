package store

import (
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
	postgresWriterSetup = postgresSetup + `;
		SET idle_in_transaction_session_timeout = '20s';
		SELECT set_config('synchronous_commit', 'on', FALSE) WHERE current_setting('synchronous_commit') = 'off'`

	// A replica waits this long for another to finish migrating.
	migrationLockPeriodSeconds = 1
	migrationLockTries         = 600
)

var postgresEngine = engine{
	name:        "postgres",
	dialect:     goose.DialectPostgres,
	shared:      true,
	writers:     4,
	timeout:     30 * time.Second,
	open:        openPostgres,
	scrub:       scrubPostgres,
	readerSetup: postgresSetup,
	writerSetup: postgresWriterSetup,
	beginRead:   "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY",
	// Each statement after the shop's lock must see what the lock's last holder wrote.
	beginWrite:  "BEGIN ISOLATION LEVEL READ COMMITTED",
	hasSettings: "SELECT to_regclass('hub_settings') IS NOT NULL",
}

func openPostgres(ctx context.Context, url string, inspect inspection) (*database, error) {
	config, err := pgx.ParseConfig(url)
	if err != nil {
		// The cause may quote a password.
		return nil, errors.New("the URL, or a file that it names, cannot be read")
	}
	if config.ConnectTimeout == 0 {
		config.ConnectTimeout = beginTimeout
	}

	locker, err := lock.NewPostgresSessionLocker(lock.WithLockTimeout(migrationLockPeriodSeconds, migrationLockTries))
	if err != nil {
		return nil, err
	}
	pool := stdlib.OpenDB(*config, stdlib.OptionAfterConnect(checkEncoding))
	if err := inspect(ctx, pool); err != nil {
		return nil, errors.Join(err, pool.Close())
	}
	return &database{DB: pool, migrationOptions: []goose.ProviderOption{goose.WithSessionLocker(locker)}}, nil
}

func checkEncoding(_ context.Context, c *pgx.Conn) error {
	if encoding := c.PgConn().ParameterStatus("server_encoding"); encoding != "UTF8" {
		return fmt.Errorf("its encoding is %s, and must be UTF8", encoding)
	}
	return nil
}

// numberPlaceholders turns each ? into $1, $2 and so on. No query has one inside quotes.
func numberPlaceholders(query string) string {
	var out strings.Builder
	for i, part := range strings.Split(query, "?") {
		if i > 0 {
			out.WriteString("$" + strconv.Itoa(i))
		}
		out.WriteString(part)
	}
	return out.String()
}

// transientClasses are the first two characters of the SQLSTATEs that may pass.
var transientClasses = []string{
	"08", // a lost connection
	"25", // the transaction's state, as on a server that has become a standby
	"40", // a rollback, as for a deadlock
	"53", // a lack of resources
	"57", // an operator's doing, such as a shutdown
	"58", // a failure of the server's system
}

var lostConnectionErrors = []error{
	driver.ErrBadConn,
	sql.ErrConnDone,
	io.ErrUnexpectedEOF,
	io.EOF,
	pgconn.ErrConnClosed,
}

func isTransientInPostgres(err error) bool {
	if _, ok := errors.AsType[*pgconn.ConnectError](err); ok {
		return true
	}
	if failure, ok := errors.AsType[*pgconn.PgError](err); ok {
		return slices.Contains(transientClasses, failure.Code[:2])
	}
	if _, ok := errors.AsType[net.Error](err); ok {
		return true
	}
	return slices.ContainsFunc(lostConnectionErrors, func(lost error) bool { return errors.Is(err, lost) })
}

// lockShop makes the shop's writes take turns across replicas, until the commit.
func lockShop(tx *Tx, shopID int64) error {
	return tx.Exec("SELECT pg_advisory_xact_lock(?)", shopID)
}
