package catalogfile

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
)

// platform is the layout of one platform's export. Names are compared as keys.
type platform struct {
	id jisrv1.Layout
	// marks recognise the header: it must have one name of each group.
	marks [][]string
	// never are names that show a header to be some other file's.
	never []string
	// columns names each field's columns. The first that has text wins, except for
	// images and categories, which add up.
	columns map[field][]string
	// options name the columns of each option, with # for its number.
	optionName, optionValue, optionValueAr string
	// kept are the columns that become metadata, by key. No cost is among them.
	kept map[string][]string
	// custom returns the metadata key of a column that the shop added, or "".
	custom func(name string) string
	// blank is what the platform writes for an empty cell, if not nothing.
	blank string
	// pathSeparator is 0 where a cell holds one path.
	pathSeparator rune
	// levelSeparator defaults to '>'. hasRoot drops the first level.
	levelSeparator rune
	hasRoot        bool

	// translate returns the header in English, for a table whose own is not, or nil.
	translate func(*table) *header
	// familyOf returns what an item shares with its parent and siblings, or "".
	// previous is the family of the item above. alias says that two mean the same.
	familyOf func(it *item, previous string, alias func(name, same string)) string
	// units returns the sellable things in a family. The default is each item.
	units func(items []*item) []unit
	// finish sets what only this platform can say: stock, and whether it is active.
	finish func(u unit, d *draft)
}

const maxOptions = 12

func (p *platform) recognises(h *header) bool {
	_, other := h.find(p.never)
	return !other && !slices.ContainsFunc(p.marks, func(names []string) bool {
		_, found := h.find(names)
		return !found
	})
}

func (p *platform) knownColumns(h *header) (count int) {
	for _, names := range p.columns {
		if _, found := h.find(names); found {
			count++
		}
	}
	return count
}

func (p *platform) items(s *source, emit func(*item) error) error {
	var reader *itemReader
	return s.records(func(r *record) error {
		if reader == nil || reader.header != r.header {
			reader = p.readerFor(r.header)
		}
		return emit(reader.read(p, r))
	})
}

// families reads the file through, and returns each record's family by its
// number, and the number of each family's last record.
func (p *platform) families(s *source) (of []string, last map[string]int, err error) {
	of, last = []string{""}, map[string]int{}
	aliases := map[string]string{}
	alias := func(name, same string) { aliases[strings.Clone(name)] = strings.Clone(same) }
	err = p.items(s, func(it *item) error {
		of = append(of, strings.Clone(p.familyOf(it, of[len(of)-1], alias)))
		return nil
	})
	for number, name := range of {
		of[number] = cmp.Or(aliases[name], name)
		last[of[number]] = number
	}
	return of, last, err
}

func (p *platform) read(s *source, send func(*draft) error) error {
	made := map[string]int{}
	emit := func(d *draft) error {
		if earlier, taken := made[d.cells[sku].text]; taken && d.madeSKU {
			d.fail(fault.Field("sku", "is required here: the row has the same name and options as line %d, which has none either.", earlier))
		} else if d.madeSKU {
			made[d.cells[sku].text] = d.line
		}
		return send(d)
	}
	if p.familyOf == nil {
		return p.items(s, func(it *item) error { return emit(p.draft(unit{own: it}, s.Options)) })
	}
	of, last, err := p.families(s)
	if err != nil {
		return err
	}
	waiting := map[string][]*item{}
	return p.items(s, func(it *item) error {
		if it.err != nil {
			// Its cells may be in the wrong columns, so it is nobody's parent or variant.
			if err := emit(p.draft(unit{own: it}, s.Options)); err != nil {
				return err
			}
		} else {
			waiting[of[it.number]] = append(waiting[of[it.number]], it)
		}
		name := of[it.number]
		items := waiting[name]
		if name != "" && it.number != last[name] || len(items) == 0 {
			return nil
		}
		delete(waiting, name)
		for _, u := range p.units(items) {
			if err := emit(p.draft(u, s.Options)); err != nil {
				return err
			}
		}
		return nil
	})
}

// ownFamily names a family after the record that heads it.
func ownFamily(it *item) string { return "#" + strconv.Itoa(it.number) }

// variantsOf makes each item a unit under one parent, which may be nil.
func variantsOf(parent *item, items []*item) (units []unit) {
	for _, it := range items {
		if it != parent {
			units = append(units, unit{own: it, parent: parent})
		}
	}
	return units
}

func firstWhere(items []*item, matches func(*item) bool) *item {
	if at := slices.IndexFunc(items, matches); at >= 0 {
		return items[at]
	}
	return nil
}
