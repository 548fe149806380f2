package store

import (
	"context"
	"database/sql"
	"time"
)

// maxStatements bounds a connection's cache, since filters compose SQL.
const maxStatements = 256

// beginTimeout is how long a server may be silent before it is taken to be away.
const beginTimeout = 3 * time.Second

// conn is one connection and its prepared statements. It opens on first use,
// and again after a failure has left its state unknown.
type conn struct {
	engine *engine
	pool   *database
	// setup is run each time that the connection opens.
	setup string
	// timeout bounds a statement, so that a server that has vanished holds
	// nothing up for good. 0 is no bound.
	timeout time.Duration

	raw        *sql.Conn
	statements map[string]*sql.Stmt
}

func newConn(e *engine, pool *database, setup string) *conn {
	return &conn{engine: e, pool: pool, setup: setup, timeout: e.timeout}
}

func (c *conn) isOpen() bool { return c.raw != nil }

// begin starts a transaction, on a new connection if the old one has died while idle.
func (c *conn) begin(query string) error {
	if c.isOpen() && c.engine.shared {
		err := c.controlWithin(beginTimeout, query)
		if err == nil {
			return nil
		}
	}

	if err := c.open(); err != nil {
		c.discard()
		return classify(err)
	}
	return c.control(query)
}

// control runs a statement that begins or ends a transaction or savepoint. A
// failure leaves the connection's state unknown, so it discards the connection.
func (c *conn) control(query string) error {
	return c.controlWithin(c.timeout, query)
}

func (c *conn) controlWithin(timeout time.Duration, query string) error {
	ctx, cancel := statementContext(timeout)
	defer cancel()

	if _, err := c.exec(ctx, query, nil); err != nil {
		c.discard()
		return classify(err)
	}
	return nil
}

// rollback ends the transaction, by closing the connection if need be.
func (c *conn) rollback() {
	if c.isOpen() {
		_ = c.control("ROLLBACK")
	}
}

func (c *conn) open() error {
	if c.isOpen() {
		return nil
	}
	raw, err := c.pool.Conn(context.Background())
	if err != nil {
		return err
	}
	c.raw = raw
	c.statements = map[string]*sql.Stmt{}

	ctx, cancel := statementContext(c.timeout)
	defer cancel()
	_, err = c.raw.ExecContext(ctx, c.setup)
	return err
}

func (c *conn) discard() {
	if !c.isOpen() {
		return
	}
	c.closeStatements()
	_ = c.raw.Close()
	c.raw = nil
}

func (c *conn) closeStatements() {
	for _, statement := range c.statements {
		_ = statement.Close()
	}
	clear(c.statements)
}

// statementContext returns the context of one statement. A timeout of 0 is none.
func statementContext(timeout time.Duration) (context.Context, context.CancelFunc) {
	if timeout == 0 {
		return context.Background(), func() {}
	}
	return context.WithTimeout(context.Background(), timeout)
}

func (c *conn) prepare(ctx context.Context, query string) (*sql.Stmt, error) {
	if statement, ok := c.statements[query]; ok {
		return statement, nil
	}
	if !c.isOpen() {
		return nil, unavailable(sql.ErrConnDone)
	}
	if len(c.statements) >= maxStatements {
		c.closeStatements()
	}

	text := query
	if c.engine.shared {
		text = numberPlaceholders(query)
	}
	statement, err := c.raw.PrepareContext(ctx, text)
	if err != nil {
		return nil, err
	}
	c.statements[query] = statement
	return statement, nil
}

func (c *conn) exec(ctx context.Context, query string, args []any) (sql.Result, error) {
	statement, err := c.prepare(ctx, query)
	if err != nil {
		return nil, err
	}
	return statement.ExecContext(ctx, bind(args)...)
}

func (c *conn) query(ctx context.Context, query string, args []any) (*sql.Rows, error) {
	statement, err := c.prepare(ctx, query)
	if err != nil {
		return nil, err
	}
	return statement.QueryContext(ctx, bind(args)...)
}
