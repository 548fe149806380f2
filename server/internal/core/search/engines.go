package search

import (
	"bytes"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// engine is how one database stores tokens and matches them.
type engine struct {
	// insert stores a product's tokens under its key.
	insert func(tx *store.Tx, key int64, all tokens) error
	// matches is an SQL condition that takes an expression, which is made of
	// the terms and operators below.
	matches string

	// exact matches a token, in the columns up to and including last.
	exact func(token string, last column) string
	// startsWith is exact for every token that starts so.
	startsWith func(token string, last column) string

	or, and, andNot string
}

func engineOf(tx *store.Tx) *engine {
	if tx.Postgres() {
		return &tsvector
	}
	return &fts5
}

// fts5 is SQLite's.
var fts5 = engine{
	insert:     fts5Insert,
	matches:    "product_search MATCH ?",
	exact:      fts5Exact,
	startsWith: fts5StartsWith,
	or:         " OR ",
	and:        " AND ",
	andNot:     " NOT ",
}

var fts5Columns = []string{
	titles:       "titles",
	labels:       "labels",
	descriptions: "descriptions",
}

func fts5Insert(tx *store.Tx, key int64, all tokens) error {
	return tx.Exec("INSERT INTO product_search (rowid, titles, labels, descriptions) VALUES (?, ?, ?, ?)",
		key, string(all[titles]), string(all[labels]), string(all[descriptions]))
}

// fts5Exact writes such as {titles labels} : "milk".
func fts5Exact(token string, last column) string {
	columns := strings.Join(fts5Columns[:last+1], " ")
	return "{" + columns + `} : "` + token + `"`
}

func fts5StartsWith(token string, last column) string {
	return fts5Exact(token, last) + "*"
}

// tsvector is PostgreSQL's. It casts its text, so that no parser or dictionary has a say.
var tsvector = engine{
	insert:     tsvectorInsert,
	matches:    "words @@ CAST(? AS text)::tsquery",
	exact:      tsvectorExact,
	startsWith: tsvectorStartsWith,
	or:         " | ",
	and:        " & ",
	andNot:     " & !",
}

// A weight stands for a column in a tsvector. It can only be given with a position.
const (
	tsvectorWeights   = "ABC"
	tsvectorPositions = "123"
)

// tsvectorInsert writes a title's token as milk:1A, and a label's as milk:2B.
func tsvectorInsert(tx *store.Tx, key int64, all tokens) error {
	var words []byte
	for i, joined := range all {
		for token := range bytes.FieldsSeq(joined) {
			words = append(words, token...)
			words = append(words, ':', tsvectorPositions[i], tsvectorWeights[i], ' ')
		}
	}
	return tx.Exec("INSERT INTO product_search (rowid, words) VALUES (?, CAST(? AS text)::tsvector)",
		key, string(words))
}

// tsvectorExact writes such as milk:AB.
func tsvectorExact(token string, last column) string {
	return token + ":" + tsvectorWeights[:last+1]
}

func tsvectorStartsWith(token string, last column) string {
	return token + ":*" + tsvectorWeights[:last+1]
}
