package layout

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/core/batch"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

// variant is one thing of a platform's export that can be sold. A product with no
// options is a variant with no parent.
type variant struct {
	own *mappedRow
	// parent has what own lacks. It may be nil, or own itself.
	parent *mappedRow
}

// rowWith returns the row that a field is taken from, which may be nil.
func (v variant) rowWith(f field.Field) *mappedRow {
	if v.own.text(f) != "" {
		return v.own
	}
	return v.parent
}

func (v variant) cell(f field.Field) table.Cell { return v.rowWith(f).cell(f) }
func (v variant) text(f field.Field) string     { return v.rowWith(f).text(f) }
func (v variant) key(f field.Field) string      { return v.rowWith(f).key(f) }
func (v variant) texts(f field.Field) []string  { return v.rowWith(f).texts(f) }

// noOption is Shopify's value for the only variant of a product.
const noOption = "Default Title"

// options returns the variant's chosen options, named by the parent where need be.
func (v variant) options() []option {
	if v.parent == nil {
		return nil
	}
	var chosen []option
	for i, o := range v.own.options {
		if o.name == "" && i < len(v.parent.options) {
			o.name = v.parent.options[i].name
		}
		o.value = cmp.Or(o.value, o.valueAr)
		o.valueAr = cmp.Or(o.valueAr, o.value)
		if o.value != "" && o.value != noOption {
			chosen = append(chosen, o)
		}
	}
	return chosen
}

// product joins a variant with its parent.
func (pl *platform) product(v variant, options *batch.Options) *TextProduct {
	p := newTextProduct(v.own.Origin, options)
	p.fromPlatform = true
	p.dateOrder = v.own.dateOrder
	for f := range v.own.hasColumn {
		p.given |= platformWrites(f)
	}

	// These never come from the parent.
	for _, f := range []field.Field{field.SKU, field.ExternalID, field.Barcode, field.StockQty} {
		p.cells[f] = v.own.cell(f)
	}
	v.fillPrices(p)
	v.fillTitles(p)
	v.fillDescriptions(p)
	v.fillBrand(p)
	v.fillImages(p)
	pl.fillPaths(v, p)
	v.fillMetadata(p)
	pl.finish(v, p)
	v.fillVariant(p)

	// A platform may give a field with no column of its own.
	filled := p.filled()
	if p.hasText(field.BrandEn) {
		filled |= catalog.BrandAr
	}
	p.given |= filled
	if v.own.partial {
		p.omitted |= catalog.AllFields &^ filled
	}
	if p.text(field.SKU) == "" && p.rowErr == nil {
		v.fillSKU(p)
	}
	return p
}

// platformWrites is [field.Field.Writes] outside a canonical file, where Arabic paths can stand alone.
func platformWrites(f field.Field) catalog.Fields {
	switch f {
	case field.PathsAr:
		return catalog.Categories
	case field.Gallery:
		return catalog.Images
	default:
		return f.Writes()
	}
}

func (v variant) fillPrices(p *TextProduct) {
	p.cells[field.Price] = v.cell(field.Price)

	// A variant with a price of its own is not in its parent's sale.
	sale := v.own
	if v.own.text(field.Discount) == "" && v.own.text(field.Price) == "" {
		sale = v.parent
	}
	p.cells[field.Discount] = sale.cell(field.Discount)
	p.cells[field.SaleFrom] = sale.cell(field.SaleFrom)
	p.cells[field.SaleTo] = sale.cell(field.SaleTo)
}

func (v variant) fillBrand(p *TextProduct) {
	p.cells[field.BrandEn].Text = v.text(field.Brand)
	p.standIns |= catalog.BrandEn | catalog.BrandAr
}

func (v variant) fillImages(p *TextProduct) {
	for _, list := range slices.Concat(v.texts(field.Images), v.parent.texts(field.Gallery)) {
		p.addImages(splitImages(list))
	}

	base := p.options.ImageBaseURL
	for i, url := range p.images {
		if isAbsolute(url) {
			continue
		}
		if base == "" {
			p.warn("relative_images",
				"The image paths are relative. Set the shop's image_base_url, and upload the file again.")
			return
		}
		p.images[i] = strings.TrimSuffix(base, "/") + "/" + strings.TrimPrefix(url, "/")
	}
}

// fillPaths lets Arabic paths stand in for English ones, if there are none.
func (pl *platform) fillPaths(v variant, p *TextProduct) {
	en := pl.readPaths(v.texts(field.PathsEn))
	ar := pl.readPaths(v.texts(field.PathsAr))
	if len(en) == 0 {
		p.addPaths(ar, nil)
		return
	}
	if pl.sortsPaths && len(ar) > 0 {
		var ok bool
		ar, ok = pairByDepth(en, ar)
		if !ok {
			p.warn("unpaired_categories",
				"The file does not show which Arabic category is which English one; the Arabic were left out.")
		}
	}
	p.addPaths(en, ar)
}

// readPaths leaves out roots and blank names.
func (pl *platform) readPaths(texts []string) [][]string {
	pathSeparator := cmp.Or(pl.pathSeparator, '\n')
	levelSeparator := cmp.Or(pl.levelSeparator, '>')

	var paths [][]string
	for _, text := range texts {
		for _, names := range splitPaths(text, pathSeparator, levelSeparator) {
			if pl.hasRoot && len(names) > 0 {
				names = names[1:]
			}
			names = slices.DeleteFunc(names, func(name string) bool { return name == "" })
			if len(names) > 0 {
				paths = append(paths, names)
			}
		}
	}
	return paths
}

// fillMetadata prefers the variant's own value of a key to its parent's.
func (v variant) fillMetadata(p *TextProduct) {
	for _, extra := range v.own.extras {
		p.addPlatformExtra(extra.name, extra.cell)
	}
	if v.parent == nil {
		return
	}
	for _, extra := range v.parent.extras {
		p.addPlatformExtra(extra.name, extra.cell)
	}

	var options table.Object
	for i, o := range v.options() {
		name := cmp.Or(o.name, "option"+strconv.Itoa(i+1))
		options.Add(name, table.Cell{Text: o.value})
	}
	if !options.IsZero() {
		p.addPlatformExtra("options", table.Cell{Text: string(options.AppendTo(nil)), JSON: true})
	}
	if v.parentSKU() != "" {
		p.addPlatformExtra("parent_sku", v.parent.cell(field.SKU))
	}
}

var costName = regexp.MustCompile(`(^|_)(costs?|cogs?|purchase|wholesale|buying)(_|$|price)|تكلفه`)

// addPlatformExtra keeps the first value of a key, and never what a product costs the shop.
func (p *TextProduct) addPlatformExtra(name string, value table.Cell) {
	if name == "" || p.extras.Has(name) || costName.MatchString(table.Key(name)) {
		return
	}
	p.extras.Add(name, value)
}
