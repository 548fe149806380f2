package search

import (
	"bytes"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// index is how one database stores tokens and matches them.
type index struct {
	// put stores a product's tokens, which are joined by spaces, under its key.
	put func(tx *store.Tx, key int64, columns [columnCount][]byte) error
	// matches is a term that takes an expression, which the rest write.
	matches      string
	or, and, not string
	// token matches in the first so many columns.
	token func(text string, prefix bool, columns int) string
}

func indexOf(tx *store.Tx) *index {
	if tx.Postgres() {
		return &tsvector
	}
	return &fts5
}

var fts5 = index{
	put: func(tx *store.Tx, key int64, columns [columnCount][]byte) error {
		return tx.Exec("INSERT INTO product_search (rowid, titles, labels, descriptions) VALUES (?, ?, ?, ?)",
			key, string(columns[titles]), string(columns[labels]), string(columns[descriptions]))
	},
	matches: "product_search MATCH ?", or: " OR ", and: " AND ", not: " NOT ",
	token: func(text string, prefix bool, columns int) string {
		term := "{" + strings.Join([]string{"titles", "labels", "descriptions"}[:columns], " ") + `} : "` + text + `"`
		if prefix {
			return term + "*"
		}
		return term
	},
}

// weights stand for the columns in a tsvector.
const weights = "ABC"

// tsvector casts its text, so that no parser or dictionary of PostgreSQL's has a say.
var tsvector = index{
	put: func(tx *store.Tx, key int64, columns [columnCount][]byte) error {
		var words []byte
		for column, tokens := range columns {
			for token := range bytes.FieldsSeq(tokens) {
				words = append(append(words, token...), ':', byte('1'+column), weights[column], ' ')
			}
		}
		return tx.Exec("INSERT INTO product_search (rowid, words) VALUES (?, CAST(? AS text)::tsvector)", key, string(words))
	},
	matches: "words @@ CAST(? AS text)::tsquery", or: " | ", and: " & ", not: " & !",
	token: func(text string, prefix bool, columns int) string {
		if prefix {
			return text + ":*" + weights[:columns]
		}
		return text + ":" + weights[:columns]
	},
}
