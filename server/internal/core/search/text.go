package search

import (
	"strconv"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fold"
)

// maxTokenBytes keeps an inline image or a hash from bloating the index.
const maxTokenBytes = 64

// column is a column of the index.
type column int

// The columns, the weightiest first.
const (
	titles column = iota
	labels
	descriptions
	columnCount
)

// Text is all of a product that is searched. Equal texts have equal tokens.
type Text struct {
	titleEn, titleAr string
	descEn, descAr   string
	// labels are the names of the brand and the categories.
	labels string

	sku, externalID, barcode string
}

// TextOf returns a product's searchable text.
func TextOf(p *jisrv1.Product) Text {
	names := []string{p.GetBrand().GetEn(), p.GetBrand().GetAr()}
	for _, path := range p.GetCategoryPaths() {
		names = append(names, path.GetEn()...)
		names = append(names, path.GetAr()...)
	}
	return Text{
		titleEn:    p.GetTitleEn(),
		titleAr:    p.GetTitleAr(),
		descEn:     p.GetDescEn(),
		descAr:     p.GetDescAr(),
		labels:     strings.Join(names, " "),
		sku:        p.GetSku(),
		externalID: p.GetExternalId(),
		barcode:    p.GetBarcode(),
	}
}

// Rank returns the part of a product's key that its text decides: about how many
// words its titles have.
func (t Text) Rank() int64 {
	spaces := strings.Count(t.titleEn, " ") + strings.Count(t.titleAr, " ")
	return int64(min(spaces, maxRank))
}

// tokens has each column's tokens, joined by spaces.
type tokens [columnCount][]byte

// tokenize returns the text's words and their stems.
func (t Text) tokenize(shopID int64) tokens {
	w := tokenWriter{shopPrefix: shopPrefix(shopID)}
	w.addWords(titles, fold.Text(t.titleEn+" "+t.titleAr))
	w.addWords(labels, fold.Text(t.labels))
	w.addWords(descriptions, fold.Text(fold.WithoutMarkup(t.descEn+" "+t.descAr)))
	w.addCode(fold.Text(t.sku))
	w.addCode(fold.Text(t.externalID))
	w.addCode(fold.Text(t.barcode))
	return w.tokens
}

type tokenWriter struct {
	shopPrefix string
	tokens     tokens
}

func (w *tokenWriter) add(to column, token string) {
	w.tokens[to] = append(w.tokens[to], w.shopPrefix...)
	w.tokens[to] = append(w.tokens[to], token...)
	w.tokens[to] = append(w.tokens[to], ' ')
}

func (w *tokenWriter) addWords(to column, folded string) {
	previous := ""
	for word := range fold.Words(folded) {
		word = clip(word)
		w.add(to, word)
		if stem := fold.Stem(word); stem != word {
			w.add(to, stem)
		}
		for _, guess := range fold.Unprefixed(word) {
			w.add(to, guess)
		}
		if to == titles && joinsNextWord(previous) {
			w.add(to, fold.Stem(clip(previous+word)))
		}
		previous = word
	}
}

// addCode adds an identifier by its parts, and whole.
func (w *tokenWriter) addCode(folded string) {
	if folded == "" {
		return
	}
	w.addWords(labels, folded)
	w.add(labels, codeToken(folded))
}

// joinsNextWord is for the likes of T-shirt and عبد الله, which are as often typed as one word.
func joinsNextWord(word string) bool {
	isOneLatinLetter := len(word) == 1 && word[0] >= 'a'
	return isOneLatinLetter || word == "عبد" || word == "ابو"
}

// shopPrefix starts each token, so that a shop's search reads only its own part
// of the index.
func shopPrefix(shopID int64) string {
	return strconv.FormatInt(shopID, 36) + "_"
}

// codeToken stands for a whole identifier, however it is punctuated.
func codeToken(folded string) string {
	return "_" + clip(strings.ReplaceAll(folded, " ", ""))
}

func clip(word string) string {
	if len(word) <= maxTokenBytes {
		return word
	}
	return strings.ToValidUTF8(word[:maxTokenBytes], "")
}
