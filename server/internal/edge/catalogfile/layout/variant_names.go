package layout

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/fold"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
)

// bilingual is one text in English and in Arabic. Either may be "".
type bilingual struct {
	en, ar string
}

// orByScript fills a missing language with the first of texts that is written in it.
func (b bilingual) orByScript(texts ...string) bilingual {
	for _, text := range texts {
		if fold.MostlyArabic(fold.WithoutMarkup(text)) {
			b.ar = cmp.Or(b.ar, text)
		} else {
			b.en = cmp.Or(b.en, text)
		}
	}
	return b
}

func (r *mappedRow) titles() bilingual {
	labelled := bilingual{en: r.text(field.TitleEn), ar: r.text(field.TitleAr)}
	return labelled.orByScript(r.text(field.Title))
}

func (r *mappedRow) descriptions() bilingual {
	labelled := bilingual{en: r.text(field.DescEn), ar: r.text(field.DescAr)}
	return labelled.orByScript(r.text(field.Desc), r.text(field.ShortDesc))
}

// fillTitles lets one language stand in for the other.
func (v variant) fillTitles(p *TextProduct) {
	var values, valuesAr []string
	for _, o := range v.options() {
		if o.isImage || isImageAddress(o.value) {
			continue
		}
		values = append(values, unescapeEntities(o.value))
		valuesAr = append(valuesAr, unescapeEntities(o.valueAr))
	}
	own := v.own.titles()
	parent := v.parent.titles()
	if p.options.Sheet != nil && own != (bilingual{}) {
		// A sheet's named row is its own parent, and may well name its size.
		parent = bilingual{}
	}
	en := titleWithOptions(own.en, parent.en, values)
	ar := titleWithOptions(own.ar, parent.ar, valuesAr)
	if en == "" && ar == "" {
		return
	}

	p.cells[field.TitleEn].Text = cmp.Or(en, ar)
	p.cells[field.TitleAr].Text = cmp.Or(ar, en)
	p.given |= catalog.TitleEn | catalog.TitleAr
	if en == "" {
		p.standIns |= catalog.TitleEn
		p.warn("title_filled", "There is no English title, so the Arabic stands in for it.")
	}
	if ar == "" {
		p.standIns |= catalog.TitleAr
		p.warn("title_filled", "There is no Arabic title, so the English stands in for it.")
	}
}

// isImageAddress reports the value of an option that is chosen by its picture.
func isImageAddress(value string) bool {
	return strings.HasPrefix(value, "https://") || strings.HasPrefix(value, "http://")
}

// titleWithOptions joins the options to a title, unless it is the variant's own and
// names them already.
func titleWithOptions(own, parent string, values []string) string {
	title := cmp.Or(own, parent)
	if title == "" {
		return ""
	}

	ownWords := " " + strings.TrimPrefix(fold.Text(title), fold.Text(parent)) + " "
	for _, value := range values {
		if !strings.Contains(ownWords, " "+fold.Text(value)+" ") {
			return title + " - " + strings.Join(values, " / ")
		}
	}
	return title
}

// fillDescriptions comes after fillTitles, which tells what languages the file is in.
func (v variant) fillDescriptions(p *TextProduct) {
	own := v.own.descriptions()
	parent := v.parent.descriptions()
	p.setDescription(field.DescEn, cmp.Or(own.en, parent.en), catalog.TitleEn)
	p.setDescription(field.DescAr, cmp.Or(own.ar, parent.ar), catalog.TitleAr)

	// A blank description of either language clears that of the title's.
	hasColumn := v.own.hasColumn[field.Desc]
	if hasColumn && p.hasText(field.TitleEn) && !p.hasText(field.DescEn) && !p.hasText(field.DescAr) {
		p.given |= catalog.DescEn | catalog.DescAr
	}
}

// setDescription is given the title of the same language as f.
func (p *TextProduct) setDescription(f field.Field, text string, title catalog.Fields) {
	p.cells[f].Text = text
	switch {
	case text != "":
		p.given |= f.Writes()
	case p.standIns&title != 0:
		// The file is not in this language, and says nothing of what is stored in it.
		p.omitted |= f.Writes()
	}
}

const maxSKULength = 255

// shortened returns a name that fits a SKU, a group or an option, and still differs from others.
func shortened(name string) string {
	if utf8.RuneCountInString(name) <= maxSKULength {
		return name
	}
	return fmt.Sprintf("%.200s-%.8x", name, sha256.Sum256([]byte(name)))
}

// fillSKU gives a variant that has no SKU one that the next export will give it too.
func (v variant) fillSKU(p *TextProduct) {
	parts := v.skuParts()
	if parts == nil {
		return
	}
	words := strings.Fields(strings.Join(parts, " "))
	sku := shortened(strings.Join(words, "-"))

	p.cells[field.SKU].Text = sku
	p.madeSKU = true
	if field.Named(p.options.MatchKey) != field.SKU {
		// A product that is found by something else keeps the SKU that it has.
		p.omitted |= catalog.SKU
	}
	p.warn("made_sku", "The row has no SKU, and was given %s.", fault.Quote(sku))
}

// skuParts returns what a SKU can be made from: the platform's id, or else the
// parent and the options. It returns nil if there is neither.
func (v variant) skuParts() []string {
	if id := v.own.text(field.ExternalID); id != "" {
		return []string{"id", id}
	}

	titles := cmp.Or(v.parent, v.own).titles()
	stem := cmp.Or(v.own.text(field.Family), v.parent.text(field.SKU), titles.en, titles.ar)
	if stem == "" {
		return nil
	}
	parts := []string{stem}
	for _, o := range v.options() {
		parts = append(parts, o.value)
	}
	return parts
}

// madeSKUs has the line that each made SKU of a file was first given to.
type madeSKUs map[string]int

// checkUnique fails a product whose made SKU an earlier one was given too.
func (lines madeSKUs) checkUnique(p *TextProduct) {
	if !p.madeSKU {
		return
	}
	sku := p.text(field.SKU)
	if earlier, taken := lines[sku]; taken {
		p.fail(fault.Field("sku",
			"is required here: the row has the same name and options as line %d, which has none either.", earlier))
		return
	}
	lines[sku] = p.Line
}
