package store

import (
	"encoding/base64"
	"math/bits"
	"slices"
	"strconv"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
)

const defaultPageSize = 100

// Filter is a WHERE clause under construction.
type Filter struct {
	terms []string
	Args  []any
}

// Where starts a filter.
func Where(term string, args ...any) *Filter { return new(Filter).And(term, args...) }

// And adds a term.
func (f *Filter) And(term string, args ...any) *Filter {
	f.terms, f.Args = append(f.terms, term), append(f.Args, args...)
	return f
}

// AndIf adds a term if the condition holds.
func (f *Filter) AndIf(condition bool, term string, args ...any) *Filter {
	if condition {
		f.And(term, args...)
	}
	return f
}

// SQL returns the clause, with a space before it.
func (f *Filter) SQL() string { return " WHERE " + strings.Join(f.terms, " AND ") }

// In adds "column IN values" to the filter. values must not be empty.
func In[T any](f *Filter, column string, values []T) *Filter {
	// Padding to a power of two keeps the number of distinct statements small.
	args := make([]any, 1<<bits.Len(uint(len(values)-1)))
	for i := range args {
		args[i] = values[min(i, len(values)-1)]
	}
	return f.And(column+" IN ("+placeholders(len(args))+")", args...)
}

// ByKeys is All for the rows that pass a filter and have one of many keys, with an
// index probe for each. Given a list, PostgreSQL would read the whole of a shop that
// its statistics take to be small. keys must not be empty.
func ByKeys[T any](tx *Tx, scan func(Row) (T, error), query string, f *Filter, column string, keys []string) ([]T, error) {
	if !tx.Postgres() {
		In(f, column, keys)
		return All(tx, scan, query+f.SQL(), f.Args...)
	}
	return All(tx, scan, "SELECT found.* FROM unnest(CAST(? AS text[])) wanted, LATERAL ("+query+f.And(column+" = wanted").SQL()+" OFFSET 0) found",
		append([]any{keys}, f.Args...)...)
}

// PageRequest is any request for a page.
type PageRequest interface {
	GetPageSize() int32
	GetPageToken() string
}

// Listing is a query that is read in pages, by an integer key. A page neither
// repeats nor skips a row, whatever is written between pages.
type Listing[T any] struct {
	// Select is the query up to its WHERE.
	Select      string
	Key         string
	NewestFirst bool
	// DefaultSize is 100 if it is zero.
	DefaultSize int
	Scan        func(Row) (T, error)
	KeyOf       func(T) int64
}

// Page returns one page and the token of the next, which is "" after the last.
func (l Listing[T]) Page(tx *Tx, filter *Filter, req PageRequest) ([]T, string, error) {
	size := PageSize(req, l.DefaultSize)
	after, order := " > ?", ""
	if l.NewestFirst {
		after, order = " < ?", " DESC"
	}
	key, err := ParseToken("page_token", req.GetPageToken())
	if err != nil {
		return nil, "", err
	}
	filter.AndIf(req.GetPageToken() != "", l.Key+after, key)
	query := l.Select + filter.SQL() + " ORDER BY " + l.Key + order + " LIMIT ?"
	rows, err := All(tx, l.Scan, query, slices.Concat(filter.Args, []any{size + 1})...)
	if err != nil || len(rows) <= size {
		return rows, "", err
	}
	return rows[:size], Token(l.KeyOf(rows[size-1])), nil
}

// PageSize returns the size asked for, or else fallback, or else 100.
func PageSize(req PageRequest, fallback int) int {
	switch {
	case req.GetPageSize() > 0:
		return int(req.GetPageSize())
	case fallback > 0:
		return fallback
	}
	return defaultPageSize
}

// Token makes a position opaque, so that its form can change.
func Token(position int64) string {
	return base64.RawURLEncoding.EncodeToString(strconv.AppendInt([]byte("p"), position, 10))
}

// ParseToken returns the position in a Token, or 0 for "".
func ParseToken(field, token string) (int64, error) {
	if token == "" {
		return 0, nil
	}
	text, _ := base64.RawURLEncoding.DecodeString(token)
	position, err := strconv.ParseInt(strings.TrimPrefix(string(text), "p"), 10, 64)
	if err != nil || position < 0 || Token(position) != token {
		return 0, fault.Field(field, "is not one that the hub gave out.")
	}
	return position, nil
}
