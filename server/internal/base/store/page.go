package store

import (
	"encoding/base64"
	"slices"
	"strconv"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
)

const (
	defaultPageSize = 100
	tokenPrefix     = "p"
)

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
	lastKey, err := ParseToken("page_token", req.GetPageToken())
	if err != nil {
		return nil, "", err
	}
	filter.AndIf(req.GetPageToken() != "", l.afterKey(), lastKey)

	// One row more than the page shows whether there is a next.
	size := PageSize(req, l.DefaultSize)
	query := l.Select + filter.SQL() + " ORDER BY " + l.order() + " LIMIT ?"
	args := slices.Concat(filter.Args, []any{size + 1})
	rows, err := All(tx, l.Scan, query, args...)
	if err != nil {
		return nil, "", err
	}
	if len(rows) <= size {
		return rows, "", nil
	}

	page := rows[:size]
	return page, Token(l.KeyOf(page[size-1])), nil
}

// afterKey is the term for the rows that are listed after a key.
func (l Listing[T]) afterKey() string {
	if l.NewestFirst {
		return l.Key + " < ?"
	}
	return l.Key + " > ?"
}

func (l Listing[T]) order() string {
	if l.NewestFirst {
		return l.Key + " DESC"
	}
	return l.Key
}

// PageSize returns the size asked for, or else fallback, or else 100.
func PageSize(req PageRequest, fallback int) int {
	switch {
	case req.GetPageSize() > 0:
		return int(req.GetPageSize())
	case fallback > 0:
		return fallback
	default:
		return defaultPageSize
	}
}

// Token makes a position opaque, so that its form can change.
func Token(position int64) string {
	text := strconv.AppendInt([]byte(tokenPrefix), position, 10)
	return base64.RawURLEncoding.EncodeToString(text)
}

// ParseToken returns the position in a Token, or 0 for "".
func ParseToken(field, token string) (int64, error) {
	if token == "" {
		return 0, nil
	}
	// What does not decode fails the comparison with Token below.
	text, _ := base64.RawURLEncoding.DecodeString(token)
	digits := strings.TrimPrefix(string(text), tokenPrefix)
	position, err := strconv.ParseInt(digits, 10, 64)
	if err != nil || position < 0 || Token(position) != token {
		return 0, fault.Field(field, "is not one that the hub gave out.")
	}
	return position, nil
}
