package store

import (
	"fmt"
	"math/bits"
	"strings"
)

// Filter is a WHERE clause under construction.
type Filter struct {
	terms []string
	Args  []any
}

// Where starts a filter.
func Where(term string, args ...any) *Filter {
	return new(Filter).And(term, args...)
}

// And adds a term.
func (f *Filter) And(term string, args ...any) *Filter {
	f.terms = append(f.terms, term)
	f.Args = append(f.Args, args...)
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
func (f *Filter) SQL() string {
	return " WHERE " + strings.Join(f.terms, " AND ")
}

// In adds "column IN values" to the filter. values must not be empty.
func In[T any](f *Filter, column string, values []T) *Filter {
	// Repeating the last value up to a power of two keeps the number of distinct statements small.
	args := make([]any, powerOfTwoAtLeast(len(values)))
	last := len(values) - 1
	for i := range args {
		args[i] = values[min(i, last)]
	}
	return f.And(column+" IN ("+placeholders(len(args))+")", args...)
}

// ByKeys is All for the rows that pass a filter and have one of many keys, with an
// index probe for each. keys must not be empty.
func ByKeys[T any](
	tx *Tx,
	scan func(Row) (T, error),
	query string,
	f *Filter,
	column string,
	keys []string,
) ([]T, error) {
	if !tx.Postgres() {
		In(f, column, keys)
		return All(tx, scan, query+f.SQL(), f.Args...)
	}

	// Given a list, PostgreSQL would read the whole of a shop that its statistics take
	// to be small. OFFSET 0 keeps it from flattening the subquery into such a join.
	f.And(column + " = wanted")
	probes := fmt.Sprintf(`
		SELECT found.*
		FROM unnest(CAST(? AS text[])) wanted, LATERAL (%s OFFSET 0) found`,
		query+f.SQL())
	args := append([]any{keys}, f.Args...)
	return All(tx, scan, probes, args...)
}

func placeholders(count int) string { return strings.Repeat("?,", count-1) + "?" }

func powerOfTwoAtLeast(n int) int { return 1 << bits.Len(uint(n-1)) }

func powerOfTwoAtMost(n int) int { return 1 << (bits.Len(uint(n)) - 1) }
