package layout

import (
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

// canonicalReader reads the canonical rows of one header.
type canonicalReader struct {
	options  *batch.Options
	header   *table.Header
	bindings bindings
	given    catalog.Fields
	// isReport says that the file is a report of refused rows, mended.
	isReport bool
}

func newCanonicalReader(h *table.Header, options *batch.Options) *canonicalReader {
	c := &canonicalReader{options: options, header: h, bindings: bindColumns(h, options), isReport: isReport(h)}
	for _, b := range c.bindings {
		c.given |= b.to.Writes()
	}
	return c
}

// unpairedPaths are a row's category paths, until all its columns have been read.
type unpairedPaths struct {
	en, ar [][]string
}

func (c *canonicalReader) read(row *table.RawRow) *TextProduct {
	p := newTextProduct(originOf(row), c.options)
	p.given = c.given

	var paths unpairedPaths
	var kept []binding
	for _, b := range c.bindings {
		value := row.Cell(b.column)
		if value.Text == "" || (value.JSON && value.Text == "null") {
			continue
		}
		if c.options.Format == jisrv1.Format_FORMAT_CSV {
			value.Text = table.UnguardFormula(value.Text)
		}
		if c.isNamesake(b, value) {
			p.extras.Add(c.header.Names[b.column], value)
			kept = append(kept, b)
			continue
		}

		switch b.to {
		case field.Brand, field.PathsEn, field.PathsAr, field.Images:
			c.readCompound(p, &paths, b.to, value)
		case field.Metadata:
			p.setMetadata(value)
		case field.VariantOptions:
			p.readOptions(b.name, value)
		case field.Extra:
			p.extras.Add(b.name, value)
		case field.ForeignPrice, field.ForeignDiscount:
			c.readForeignAmount(p, row, b)
		default:
			p.setOnce(b.to, value)
		}
	}
	p.addPaths(paths.en, paths.ar)
	for _, b := range kept {
		p.noteNamesake(b.to, c.header.Names[b.column], row.Cell(b.column).Text)
	}

	if c.isReport {
		p.readAsOriginal(row)
	}
	return p
}

// readCompound reads a brand or a list, which may be text or JSON.
func (c *canonicalReader) readCompound(p *TextProduct, paths *unpairedPaths, f field.Field, value table.Cell) {
	if value.JSON && c.takesEventShape(f) {
		p.setAsInEvent(f, value)
		return
	}

	switch f {
	case field.Brand:
		p.setOnce(field.BrandEn, value)
	case field.Images:
		p.images = append(p.images, p.imagesIn(value)...)
	case field.PathsEn:
		paths.en = append(paths.en, p.pathsIn(f, value)...)
	case field.PathsAr:
		paths.ar = append(paths.ar, p.pathsIn(f, value)...)
	}
}

// takesEventShape reports whether JSON in a cell of f is read as an event's is. A list
// in XML is not, since its elements have names, and an event has no field for Arabic paths.
func (c *canonicalReader) takesEventShape(f field.Field) bool {
	if f == field.Brand {
		return true
	}
	return c.options.Format == jisrv1.Format_FORMAT_JSON && f != field.PathsAr
}

// readForeignAmount fails a product whose only price is in another currency. Beside one
// in the shop's own, such a column is metadata.
func (c *canonicalReader) readForeignAmount(p *TextProduct, row *table.RawRow, foreign binding) {
	own := priceFields
	if foreign.to == field.ForeignDiscount {
		own = discountFields
	}
	value := row.Cell(foreign.column)
	if c.hasAmount(row, own) {
		p.extras.Add(foreign.name, value)
		return
	}

	key := table.Key(foreign.name)
	currency := c.options.Currency
	p.fail(fault.Field(key, "is not in the shop's currency, %s: send '%s' or '%s'.",
		currency, own.decimal.Name(currency), own.fils.BaseName()))

	// A report of refused rows then shows the amount with its currency.
	code := strings.TrimPrefix(key, own.decimal.BaseName())
	p.cells[own.decimal] = table.Cell{Text: value.Text + " " + strings.ToUpper(code)}
}

func (c *canonicalReader) hasAmount(row *table.RawRow, amount amountFields) bool {
	for _, b := range c.bindings {
		if b.to != amount.fils && b.to != amount.decimal {
			continue
		}
		if text := row.Cell(b.column).Text; text != "" && text != "null" {
			return true
		}
	}
	return false
}

// setOnce fails the product if two of its columns disagree about a field.
func (p *TextProduct) setOnce(f field.Field, value table.Cell) {
	if earlier := p.text(f); earlier != "" && earlier != value.Text {
		p.fail(fault.Field(f.Name(p.options.Currency), "is given twice, as %s and as %s.",
			fault.Quote(earlier), fault.Quote(value.Text)))
		return
	}
	p.cells[f] = value
}

// setAsInEvent reads a brand or a list in the shape that an event gives it.
func (p *TextProduct) setAsInEvent(f field.Field, value table.Cell) {
	decoded := &jisrv1.Product{}
	unknown, err := wire.Decode(wire.AppendMember(nil, f.BaseName(), []byte(value.Text)), decoded)
	if err != nil {
		// A refused row still carries all that could be read.
		p.fail(err)
	}
	if len(unknown) > 0 {
		p.warn("unknown_field", "%s is not a field, and was left out.", fault.Quote(unknown[0].Path()))
	}

	p.paths = append(p.paths, decoded.GetCategoryPaths()...)
	p.images = append(p.images, decoded.GetImgUrls()...)
	if en := decoded.GetBrand().GetEn(); en != "" {
		p.cells[field.BrandEn].Text = en
	}
	if ar := decoded.GetBrand().GetAr(); ar != "" {
		p.cells[field.BrandAr].Text = ar
	}
}

// imagesIn reads a JSON list, or else addresses between bars.
func (p *TextProduct) imagesIn(value table.Cell) []string {
	if value.JSON || isJSONList(value.Text) {
		return p.textsInJSON(field.Images, value.Text)
	}
	return strings.SplitN(value.Text, "|", maxListed)
}

func isJSONList(text string) bool {
	return strings.HasPrefix(text, `["`) && wire.CheckSyntax([]byte(text)) == nil
}

func (p *TextProduct) pathsIn(f field.Field, value table.Cell) [][]string {
	if !value.JSON {
		return splitPaths(value.Text, ',', '>')
	}
	var paths [][]string
	for _, text := range p.textsInJSON(f, value.Text) {
		paths = append(paths, splitPaths(text, ',', '>')...)
	}
	return paths
}

// textsInJSON returns the items of a cell that holds JSON: an array's, or those of
// the XML elements in it. It fails the product if they are not all text.
func (p *TextProduct) textsInJSON(f field.Field, encoded string) []string {
	var texts []string
	addText := func(value jsontext.Value) {
		text, ok := wire.Text(value)
		if !ok {
			p.fail(fault.Field(f.BaseName(), "must be text, or a list of texts."))
			return
		}
		texts = append(texts, text)
	}
	addTextOrArray := func(value jsontext.Value) {
		if value.Kind() != '[' {
			addText(value)
			return
		}
		for element := range wire.Elements(value) {
			addText(element)
		}
	}

	whole := jsontext.Value(encoded)
	if whole.Kind() == '{' {
		for _, member := range wire.Members(whole) {
			addTextOrArray(member)
		}
	} else {
		addTextOrArray(whole)
	}
	return texts[:min(len(texts), maxListed)]
}
