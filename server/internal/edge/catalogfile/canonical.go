package catalogfile

import (
	"cmp"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
)

// canonical is the contract's own layout: a product to a record, which in a
// table a record with no SKU may continue.
type canonical struct {
	*source
	header   *header
	bindings []binding
	given    catalog.Fields
	// report says that the file is a report of refused rows, mended.
	report bool
}

func readCanonical(s *source, emit func(*draft) error) error {
	layout := &canonical{source: s}
	var lead *draft
	err := s.records(func(r *record) error {
		next := layout.read(r)
		if lead != nil && s.table != nil && layout.continues(lead, next) {
			lead.absorb(next)
			return nil
		}
		finished := lead
		if lead = next; finished == nil {
			return nil
		}
		return emit(finished)
	})
	if err != nil || lead == nil {
		return err
	}
	return emit(lead)
}

func (c *canonical) bind(h *header) {
	c.header, c.bindings, c.given = h, bindColumns(h, c.Options), 0
	for _, b := range c.bindings {
		c.given |= writes[b.to]
	}
	_, c.report = h.index[reportColumns[0]]
	if c.table == nil {
		return
	}
	suggested := suggestColumns(h, c.Options)
	for _, f := range []field{price, discount, stockQty} {
		if column, ok := suggested[f.name(c.Currency)]; ok {
			c.warnings = append(c.warnings, fault.Warn("unmapped_column",
				"The column %s was stored as metadata. If it is '%s', rename it or add it to the column_map.", fault.Quote(column), f.name(c.Currency)))
		}
	}
}

func (c *canonical) read(r *record) *draft {
	if r.header != c.header {
		c.bind(r.header)
	}
	d := newDraft(r)
	d.given = c.given
	var en, ar [][]string
	for _, b := range c.bindings {
		value := r.at(b.column)
		if value.text == "" || value.json && value.text == "null" {
			continue
		}
		if c.Format == formatCSV {
			value.text = unguard(value.text)
		}
		switch {
		case b.to < singleFields:
			d.set(b.to, value, c.Currency)
		case b.to == metadata:
			d.setMetadata(value)
		case b.to == extra:
			d.extras.add(b.name, value)
		case b.to > extra:
			c.setForeign(d, r, b)
		case value.json && (b.to == brand || c.Format == formatJSON && b.to != pathsAr):
			d.setFromJSON(b.to, value)
		case b.to == brand:
			d.set(brandEn, value, c.Currency)
		case b.to == images && (value.json || strings.HasPrefix(value.text, `["`) && wire.CheckSyntax([]byte(value.text)) == nil):
			d.images = append(d.images, d.listed(images, value)...)
		case b.to == images:
			d.images = append(d.images, strings.SplitN(value.text, "|", maxListed)...)
		case b.to == pathsEn:
			en = append(en, d.pathsIn(b.to, value)...)
		default:
			ar = append(ar, d.pathsIn(b.to, value)...)
		}
	}
	d.addPaths(en, ar)
	if column, ok := r.index[keepColumn]; ok && c.report {
		d.keep(r.at(column).text)
	}
	return d
}

func (d *draft) pathsIn(f field, value cell) (paths [][]string) {
	if !value.json {
		return splitPaths(value.text, ',', '>')
	}
	for _, text := range d.listed(f, value) {
		paths = append(paths, splitPaths(text, ',', '>')...)
	}
	return paths
}

func (d *draft) set(f field, value cell, currency string) {
	if earlier := d.cells[f]; earlier.text != "" && earlier.text != value.text {
		d.fail(fault.Field(f.name(currency), "is given twice, as %s and as %s.", fault.Quote(earlier.text), fault.Quote(value.text)))
		return
	}
	d.cells[f] = value
}

// setFromJSON reads a brand or a list in the shape that an event gives it.
func (d *draft) setFromJSON(to field, value cell) {
	p := &jisrv1.Product{}
	extras, err := wire.Decode(wire.AppendMember(nil, fieldNames[to], []byte(value.text)), p)
	if d.fail(err); len(extras) > 0 {
		d.warn("unknown_field", "%s is not a field, and was left out.", fault.Quote(extras[0].Path()))
	}
	d.paths, d.images = append(d.paths, p.GetCategoryPaths()...), append(d.images, p.GetImgUrls()...)
	d.cells[brandEn].text = cmp.Or(p.GetBrand().GetEn(), d.cells[brandEn].text)
	d.cells[brandAr].text = cmp.Or(p.GetBrand().GetAr(), d.cells[brandAr].text)
}

// setForeign fails a product whose only price is in another currency. Beside one
// in the shop's own, such a column is metadata.
func (c *canonical) setForeign(d *draft, r *record, foreign binding) {
	fils, own, value := priceFils, price, r.at(foreign.column)
	if foreign.to == foreignDiscount {
		fils, own = discountFils, discount
	}
	for _, b := range c.bindings {
		if text := r.at(b.column).text; (b.to == fils || b.to == own) && text != "" && text != "null" {
			d.extras.add(foreign.name, value)
			return
		}
	}
	key := keyOf(foreign.name)
	d.fail(fault.Field(key, "is not in the shop's currency, %s: send '%s' or '%s'.", c.Currency, own.name(c.Currency), fieldNames[fils]))
	d.cells[own] = cell{text: value.text + " " + strings.ToUpper(key[len(fieldNames[own]):])}
}

// continues reports whether next is more of lead. A record with no SKU that
// names another product, or has no image or category to add, is a product of
// its own, and is refused for its missing SKU.
func (c *canonical) continues(lead, next *draft) bool {
	if next.cells[sku].text != "" || !binds(c.bindings, sku) || c.report {
		return false
	}
	key := fieldNamed(c.MatchKey)
	if named := next.cells[key].text; named != "" && named != lead.cells[key].text {
		return false
	}
	return len(next.images)+len(next.paths) > 0
}

func (d *draft) absorb(next *draft) {
	d.addImages(next.images)
	if len(d.paths) < maxListed {
		d.paths = append(d.paths, next.paths...)
	}
	if len(d.warnings) > maxListed {
		return
	}
	if d.warnings = append(d.warnings, next.warnings...); next.err != nil {
		d.fail(fault.New(fault.Invalid, "Line %d continues this product and cannot be read. %s", next.line, fault.Of(next.err).Message))
	}
	differs := len(next.extras.names) > 0 && next.foldMetadata() != d.foldMetadata()
	for f, value := range next.cells {
		differs = differs || value.text != "" && value != d.cells[f]
	}
	if differs {
		d.swallowed = d.swallowed || next.cells[titleEn].text != "" && next.cells[titleEn] != d.cells[titleEn]
		d.warn("continued_row", "Line %d has no SKU, so it continues this product: only its images and categories were read.", next.line)
	}
}
