package catalogfile

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/fold"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
)

// unit is one sellable thing of a platform's export.
type unit struct {
	own *item
	// parent has what own lacks. It may be nil, or own itself.
	parent *item
}

// from returns the item that a field is taken from.
func (u unit) from(f field) *item {
	if u.own.text(f) != "" {
		return u.own
	}
	return u.parent
}

func (u unit) text(f field) string { return u.from(f).text(f) }

// options returns the unit's chosen options, named by the parent where need be.
func (u unit) options() (chosen []option) {
	for i, o := range u.own.options {
		if u.parent != nil && i < len(u.parent.options) {
			o.name = cmp.Or(o.name, u.parent.options[i].name)
		}
		o.value, o.valueAr = cmp.Or(o.value, o.valueAr), cmp.Or(o.valueAr, o.value)
		if u.parent != nil && o.value != "" && o.value != "Default Title" {
			chosen = append(chosen, o)
		}
	}
	return chosen
}

func (p *platform) draft(u unit, options *batch.Options) *draft {
	own := u.own
	d := &draft{number: own.number, line: own.line, err: own.err, garbled: own.err != nil, original: own.original, lenient: true}
	for f := range own.has {
		d.given |= writes[f]
	}
	for _, f := range []field{sku, externalID, barcode, stockQty} {
		d.cells[f] = own.cell(f)
	}
	// A variant with a price of its own is not in its parent's sale.
	d.cells[price] = u.from(price).cell(price)
	sale := own
	if own.text(discount) == "" && own.text(price) == "" {
		sale = u.parent
	}
	d.cells[discount], d.saleDates = sale.cell(discount), [2]string{sale.text(saleFrom), sale.text(saleTo)}
	u.setNames(d)
	p.setLists(u, d, options)
	u.setMetadata(d)
	p.finish(u, d)
	for _, f := range []field{trackStock, isActive} {
		if d.cells[f].text != "" {
			d.given |= writes[f]
		}
	}
	if own.partial {
		d.omitted |= catalog.AllFields &^ d.filled()
	}
	if d.cells[sku].text == "" && !d.garbled {
		u.makeSKU(d)
	}
	return d
}

// filled returns the fields that the draft has a value for.
func (d *draft) filled() (fields catalog.Fields) {
	lists := map[field]bool{pathsEn: len(d.paths) > 0, images: len(d.images) > 0, metadata: len(d.extras.names) > 0, brand: d.cells[brandEn].text != ""}
	for f := range extra {
		if f < singleFields && d.cells[f].text != "" || lists[f] {
			fields |= writes[f]
		}
	}
	return fields
}

// bilingual sorts texts into English and Arabic by their script. The first of
// each wins.
func bilingual(en, ar string, either ...string) (string, string) {
	for _, text := range either {
		if fold.MostlyArabic(fold.WithoutMarkup(text)) {
			ar = cmp.Or(ar, text)
		} else {
			en = cmp.Or(en, text)
		}
	}
	return en, ar
}

func (it *item) titles() (en, ar string) {
	return bilingual(it.text(titleEn), it.text(titleAr), it.text(title))
}

func (it *item) descriptions() (en, ar string) {
	return bilingual(it.text(descEn), it.text(descAr), it.text(desc), it.text(shortDesc))
}

func (u unit) setNames(d *draft) {
	en, ar := u.own.titles()
	parentEn, parentAr := u.parent.titles()
	var values, valuesAr []string
	for _, o := range u.options() {
		values, valuesAr = append(values, o.value), append(valuesAr, o.valueAr)
	}
	en, ar = withOptions(en, parentEn, values), withOptions(ar, parentAr, valuesAr)
	d.cells[titleEn].text, d.cells[titleAr].text = cmp.Or(en, ar), cmp.Or(ar, en)
	if en != "" || ar != "" {
		d.given |= catalog.TitleEn | catalog.TitleAr
	}
	if en == "" && ar != "" {
		d.standIns |= catalog.TitleEn
		d.warn("title_filled", "There is no English title, so the Arabic stands in for it.")
	} else if ar == "" && en != "" {
		d.standIns |= catalog.TitleAr
		d.warn("title_filled", "There is no Arabic title, so the English stands in for it.")
	}

	en, ar = u.own.descriptions()
	parentEn, parentAr = u.parent.descriptions()
	d.cells[descEn].text, d.cells[descAr].text = cmp.Or(en, parentEn), cmp.Or(ar, parentAr)
	for f, language := range map[field]catalog.Fields{descEn: catalog.TitleEn, descAr: catalog.TitleAr} {
		if d.cells[f].text != "" {
			d.given |= writes[f]
		} else if d.standIns&language != 0 {
			// The file is not in this language, and says nothing of what is stored in it.
			d.omitted |= writes[f]
		}
	}

	d.cells[brandEn].text = u.text(brand)
	d.standIns |= catalog.BrandEn | catalog.BrandAr
}

// withOptions joins the options to a title, unless it is the variant's own and
// names them already.
func withOptions(own, parent string, values []string) string {
	name := cmp.Or(own, parent)
	words := " " + strings.TrimPrefix(fold.Text(name), fold.Text(parent)) + " "
	lacking := func(value string) bool { return !strings.Contains(words, " "+fold.Text(value)+" ") }
	if name == "" || !slices.ContainsFunc(values, lacking) {
		return name
	}
	return name + " - " + strings.Join(values, " / ")
}

func (p *platform) setLists(u unit, d *draft, options *batch.Options) {
	for _, text := range slices.Concat(u.from(images).all(images), u.parent.all(gallery)) {
		d.addImages(splitImages(text))
	}
	relative := false
	for i, url := range d.images {
		if !strings.Contains(url, "//") {
			if relative = options.ImageBaseURL == ""; !relative {
				d.images[i] = strings.TrimSuffix(options.ImageBaseURL, "/") + "/" + strings.TrimPrefix(url, "/")
			}
		}
	}
	if relative {
		d.warn("relative_images", "The image paths are relative. Set the shop's image_base_url, and upload the file again.")
	}

	paths := func(f field) (all [][]string) {
		for _, text := range u.from(f).all(f) {
			for _, names := range splitPaths(text, cmp.Or(p.pathSeparator, '\n'), cmp.Or(p.levelSeparator, '>')) {
				if p.hasRoot {
					names = names[1:]
				}
				if names = slices.DeleteFunc(names, func(name string) bool { return name == "" }); len(names) > 0 {
					all = append(all, names)
				}
			}
		}
		return all
	}
	if en, ar := paths(pathsEn), paths(pathsAr); len(en) > 0 {
		d.addPaths(en, ar)
	} else {
		d.addPaths(ar, nil)
	}
}

var costName = regexp.MustCompile(`(^|_)(costs?|cogs?|purchase|wholesale|buying)(_|$|price)|تكلفه`)

func (u unit) setMetadata(d *draft) {
	add := func(name string, value cell) {
		if _, has := d.extras.values[name]; !has && name != "" && !costName.MatchString(keyOf(name)) {
			d.extras.add(name, value)
		}
	}
	for _, it := range []*item{u.own, u.parent} {
		if it != nil {
			for _, value := range it.extras {
				add(value.name, value.cell)
			}
		}
	}
	var chosen jsonObject
	for i, o := range u.options() {
		chosen.add(cmp.Or(o.name, fmt.Sprint("option", i+1)), cell{text: o.value})
	}
	if object := chosen.appendTo(nil); object != nil {
		add("options", cell{text: string(object), json: true})
	}
	if u.parent != u.own && u.parent.text(sku) != "" {
		add("parent_sku", u.parent.cell(sku))
	}
}

// makeSKU gives a unit a SKU that the next export will give it too: from the
// platform's id, or else from its parent and options.
func (u unit) makeSKU(d *draft) {
	en, ar := cmp.Or(u.parent, u.own).titles()
	parts := []string{cmp.Or(u.own.text(family), u.parent.text(sku), en, ar)}
	for _, o := range u.options() {
		parts = append(parts, o.value)
	}
	if id := u.own.text(externalID); id != "" {
		parts = []string{"id", id}
	}
	if parts[0] == "" {
		return
	}
	made := strings.Join(strings.Fields(strings.Join(parts, " ")), "-")
	if utf8.RuneCountInString(made) > 255 {
		made = fmt.Sprintf("%.200s-%.8x", made, sha256.Sum256([]byte(made)))
	}
	d.cells[sku].text, d.madeSKU = made, true
	d.warn("made_sku", "The row has no SKU, and was given %s.", fault.Quote(made))
}

func (d *draft) setTruth(f field, truth bool) { d.cells[f] = cell{text: strconv.FormatBool(truth)} }

// setUncounted says that the shop does not count this product's stock.
func (d *draft) setUncounted() {
	d.cells[stockQty] = cell{}
	d.setTruth(trackStock, false)
}

func (d *draft) setSoldOut() {
	d.cells[stockQty] = cell{text: "0"}
	d.setTruth(trackStock, true)
}

// isNo reports text that plainly says no.
func isNo(text string) bool {
	truth := readTruth(text)
	return truth != nil && !*truth
}
