package layout

import (
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

// setMetadata takes a cell that holds the whole metadata object. Anything else
// in it is kept under the key "metadata".
func (p *TextProduct) setMetadata(value table.Cell) {
	if value.JSON && value.Text == "[]" {
		// This is how PHP writes an empty object.
		return
	}
	startsAsObject := strings.HasPrefix(value.Text, "{")
	if !value.JSON && !startsAsObject {
		p.extras.Add("metadata", value)
		return
	}
	if !startsAsObject || wire.CheckSyntax([]byte(value.Text)) != nil {
		p.fail(fault.Field("metadata", "must be a JSON object."))
		p.extras.Add("metadata", value)
		return
	}
	p.metadata = value.Text
}

// foldMetadata returns the metadata object with the other columns added. Where
// both have a key, the object wins, with a warning the first time.
func (p *TextProduct) foldMetadata() string {
	if p.extras.IsZero() {
		return p.metadata
	}

	var object []byte
	for key, value := range wire.Members(jsontext.Value(p.metadata)) {
		if p.extras.Has(key) {
			p.warn("metadata_conflict", "%s is both a column and a key of 'metadata'; the latter was kept.",
				fault.Quote(key))
			p.extras.Omit(key)
		}
		object = wire.AppendMember(object, key, value)
	}
	return string(p.extras.AppendTo(object))
}
