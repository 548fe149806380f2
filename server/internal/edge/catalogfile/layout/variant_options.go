package layout

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

// readOptions reads a canonical cell: the option of this name, or with none an object of them all.
func (p *TextProduct) readOptions(name string, value table.Cell) {
	if name != "" {
		p.readOption(name, value)
		return
	}
	if value.JSON && value.Text == "[]" {
		// This is how PHP writes an empty object.
		return
	}
	if !strings.HasPrefix(value.Text, "{") || wire.CheckSyntax([]byte(value.Text)) != nil {
		p.failOptions(value.Text)
		return
	}

	for key, member := range wire.Members(jsontext.Value(value.Text)) {
		text, isText := wire.Text(member)
		switch {
		case isText:
			p.readOption(key, table.Cell{Text: text})
		case member.Kind() == '{' || member.Kind() == '[':
			p.failOptions(value.Text)
		case member.Kind() != 'n':
			p.readOption(key, table.Cell{Text: string(member)})
		}
	}
}

func (p *TextProduct) readOption(name string, value table.Cell) {
	if value.JSON && strings.ContainsAny(value.Text, "{[") {
		p.failOptions(value.Text)
		return
	}
	if earlier := p.variantOptions[name]; earlier != "" && earlier != value.Text {
		p.fail(fault.Field("variant_options", "has %s twice, as %s and as %s.",
			fault.Quote(name), fault.Quote(earlier), fault.Quote(value.Text)))
		return
	}
	p.setOption(name, value.Text)
}

func (p *TextProduct) failOptions(typed string) {
	p.unreadableOptions = typed
	p.fail(fault.Field("variant_options", `must be an object of texts, such as {"Size": "L"}.`))
}

func (p *TextProduct) setOption(name, value string) {
	if p.variantOptions == nil {
		p.variantOptions = map[string]string{}
	}
	if len(p.variantOptions) < maxListed {
		p.variantOptions[name] = value
	}
}

// fillVariant comes after the platform has said all else, since it may set the group itself.
func (v variant) fillVariant(p *TextProduct) {
	options := v.options()
	isOrphan := v.parent == nil && v.own.text(field.Family) != ""
	if isOrphan {
		options = variant{own: v.own, parent: v.own}.options()
	}
	if len(v.own.options) > 0 {
		// The file has columns for options, so a row with none is no variant.
		p.given |= catalog.VariantGroup | catalog.VariantOptions
	}
	if len(options) == 0 || p.hasText(field.VariantGroup) {
		return
	}

	p.cells[field.VariantGroup].Text = shortened(v.group())
	for i, o := range options {
		name := unescapeEntities(o.name)
		if name == "" || p.variantOptions[name] != "" {
			name += "option" + strconv.Itoa(i+1)
		}
		p.setOption(shortened(name), shortened(unescapeEntities(o.value)))
	}
}

// group returns what the variants of a family share, and will share in the next export too.
func (v variant) group() string {
	if name := cmp.Or(v.parent.text(field.Family), v.parentSKU(), v.own.text(field.Family)); name != "" {
		return name
	}
	if id := v.parent.text(field.ExternalID); id != "" {
		return "id:" + id
	}
	titles := v.parent.titles()
	return cmp.Or(titles.en, titles.ar)
}

func (v variant) parentSKU() string {
	if v.parent == v.own {
		return ""
	}
	return v.parent.text(field.SKU)
}
