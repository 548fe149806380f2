// Package search keeps the index of products' words, and finds products by them.
// All folding happens here, so the database only compares tokens.
package search

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"sync"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fold"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

const (
	// A key is a product's id under the number of words in its titles. The index
	// yields keys in order, so the shortest titles come first with no sorting.
	idBits   = 44
	maxWords = 63
	keyBits  = idBits + 6
	// maxTokenBytes keeps an inline image or a hash from bloating the index.
	maxTokenBytes = 64
)

// The index's columns, the weightiest first.
const (
	titles = iota
	labels
	descriptions
	columnCount
)

// Text is all of a product that is searched. Equal texts have equal tokens.
type Text struct {
	titleEn, titleAr, descEn, descAr, labels string
	codes                                    [3]string
}

// TextOf returns a product's searchable text.
func TextOf(p *jisrv1.Product) Text {
	names := []string{p.GetBrand().GetEn(), p.GetBrand().GetAr()}
	for _, path := range p.GetCategoryPaths() {
		names = append(append(names, path.GetEn()...), path.GetAr()...)
	}
	return Text{
		p.GetTitleEn(), p.GetTitleAr(), p.GetDescEn(), p.GetDescAr(), strings.Join(names, " "),
		[3]string{p.GetSku(), p.GetExternalId(), p.GetBarcode()},
	}
}

// Rank returns the part of a product's key that its text decides.
func (t Text) Rank() int64 {
	return int64(min(maxWords, strings.Count(t.titleEn, " ")+strings.Count(t.titleAr, " ")))
}

// Key returns a product's key in the index.
func Key(rank, productID int64) int64 { return rank<<idBits | productID }

// shopPrefix starts each token, so that a shop's search reads only its own part
// of the index.
func shopPrefix(shopID int64) string { return strconv.FormatInt(shopID, 36) + "_" }

func clip(word string) string {
	if len(word) <= maxTokenBytes {
		return word
	}
	return strings.ToValidUTF8(word[:maxTokenBytes], "")
}

// codeToken stands for a whole identifier, however it is punctuated.
func codeToken(folded string) string { return "_" + clip(strings.ReplaceAll(folded, " ", "")) }

// tokens returns each column's words and their stems, joined by spaces.
func (t Text) tokens(shopID int64) (columns [columnCount][]byte) {
	prefix := shopPrefix(shopID)
	write := func(column int, token string) {
		columns[column] = append(append(append(columns[column], prefix...), token...), ' ')
	}
	add := func(column int, folded string) {
		previous := ""
		for word := range fold.Words(folded) {
			word = clip(word)
			write(column, word)
			if stem := fold.Stem(word); stem != word {
				write(column, stem)
			}
			for _, guess := range fold.Unprefixed(word) {
				write(column, guess)
			}
			// T-shirt and عبد الله are as often typed as one word.
			if column == titles && (len(previous) == 1 && previous[0] >= 'a' || previous == "عبد" || previous == "ابو") {
				write(column, fold.Stem(clip(previous+word)))
			}
			previous = word
		}
	}
	add(titles, fold.Text(t.titleEn+" "+t.titleAr))
	add(labels, fold.Text(t.labels))
	add(descriptions, fold.Text(fold.WithoutMarkup(t.descEn+" "+t.descAr)))
	for _, code := range t.codes {
		if code = fold.Text(code); code != "" {
			add(labels, code)
			write(labels, codeToken(code))
		}
	}
	return columns
}

// Update gathers a transaction's changes to the index, which is far quicker to
// write in one go and in order.
type Update struct {
	entries map[int64]*entry // by product id
}

type entry struct {
	// stored is the key that the index has, or 0.
	stored, key int64
	tokens      func() [columnCount][]byte
}

// Put indexes a product's text. stored is its key so far, or 0 if it is new.
func (u *Update) Put(shopID, productID, stored int64, text Text) {
	if u.entries == nil {
		u.entries = map[int64]*entry{}
	}
	if earlier, ok := u.entries[productID]; ok {
		stored = earlier.stored
	}
	u.entries[productID] = &entry{stored: stored, key: Key(text.Rank(), productID), tokens: sync.OnceValue(func() [columnCount][]byte { return text.tokens(shopID) })}
	// Folding is done beside the writer, which all shops share.
	go u.entries[productID].tokens()
}

// Write applies the update.
func (u *Update) Write(tx *store.Tx) error {
	var stale []int64
	entries := make([]*entry, 0, len(u.entries))
	for _, e := range u.entries {
		if entries = append(entries, e); e.stored != 0 {
			stale = append(stale, e.stored)
		}
	}
	slices.Sort(stale)
	for keys := range slices.Chunk(stale, 256) {
		if err := Remove(tx, keys); err != nil {
			return err
		}
	}
	slices.SortFunc(entries, func(a, b *entry) int { return cmp.Compare(a.key, b.key) })
	for _, e := range entries {
		if err := indexOf(tx).put(tx, e.key, e.tokens()); err != nil {
			return err
		}
	}
	return nil
}

// Remove takes keys out of the index.
func Remove(tx *store.Tx, keys []int64) error {
	filter := store.In(new(store.Filter), "rowid", keys)
	return tx.Exec("DELETE FROM product_search"+filter.SQL(), filter.Args...)
}
