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
	engine     *engine
	pool       *sql.DB
	setup      string
	raw        *sql.Conn
	statements map[string]*sql.Stmt
}

// begin starts a transaction, on a new connection if the old one has died while idle.
func (c *conn) begin(query string) error {
	if c.raw != nil && c.engine.shared {
		ctx, done := context.WithTimeout(context.Background(), beginTimeout)
		defer done()
		if _, err := c.raw.ExecContext(ctx, query); err == nil {
			return nil
		}
		c.discard()
	}
	if err := c.open(); err != nil {
		c.discard()
		return classify(err)
	}
	return c.control(query)
}

// control runs a statement that begins or ends a transaction or savepoint.
func (c *conn) control(query string) error {
	_, err := c.exec(query, nil)
	if err != nil {
		c.discard()
	}
	return classify(err)
}

// rollback ends the transaction, by closing the connection if need be.
func (c *conn) rollback() {
	if c.raw != nil {
		_ = c.control("ROLLBACK")
	}
}

func (c *conn) open() (err error) {
	if c.raw != nil {
		return nil
	}
	if c.raw, err = c.pool.Conn(context.Background()); err != nil {
		return err
	}
	c.statements = map[string]*sql.Stmt{}
	ctx, done := c.bounded()
	defer done()
	_, err = c.raw.ExecContext(ctx, c.setup)
	return err
}

func (c *conn) discard() {
	if c.raw != nil {
		c.forgetStatements()
		_ = c.raw.Close()
		c.raw = nil
	}
}

func (c *conn) forgetStatements() {
	for _, statement := range c.statements {
		_ = statement.Close()
	}
	clear(c.statements)
}

// bounded is the context of one statement, so that a server that has vanished holds nothing up for good.
func (c *conn) bounded() (context.Context, func()) {
	if c.engine.timeout == 0 {
		return context.Background(), func() {}
	}
	return context.WithTimeout(context.Background(), c.engine.timeout)
}

func (c *conn) prepare(ctx context.Context, query string) (*sql.Stmt, error) {
	if statement, ok := c.statements[query]; ok {
		return statement, nil
	}
	if c.raw == nil {
		return nil, unavailable(sql.ErrConnDone)
	}
	if len(c.statements) >= maxStatements {
		c.forgetStatements()
	}
	text := query
	if c.engine.shared {
		text = numbered(query)
	}
	statement, err := c.raw.PrepareContext(ctx, text)
	if err == nil {
		c.statements[query] = statement
	}
	return statement, err
}

func (c *conn) exec(query string, args []any) (sql.Result, error) {
	ctx, done := c.bounded()
	defer done()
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
