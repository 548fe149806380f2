package catalogfile

import (
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
)

func (c cell) asJSON() string {
	if c.json {
		return c.text
	}
	return string(wire.Quote(c.text))
}

// setMetadata takes a cell that holds the whole metadata object.
func (d *draft) setMetadata(value cell) {
	switch {
	case value.json && value.text == "[]":
	case !value.json && !strings.HasPrefix(value.text, "{"):
		d.extras.add("metadata", value)
	case wire.CheckSyntax([]byte(value.text)) != nil || value.text[0] != '{':
		d.fail(fault.Field("metadata", "must be a JSON object."))
		d.extras.add("metadata", value)
	default:
		d.metadata = value.text
	}
}

// foldMetadata returns the metadata object with the other columns added. Where
// both have a key, the object wins.
func (d *draft) foldMetadata() string {
	if len(d.extras.names) == 0 {
		return d.metadata
	}
	var object []byte
	for key, value := range wire.Members(jsontext.Value(d.metadata)) {
		if _, both := d.extras.values[key]; both {
			d.warn("metadata_conflict", "%s is both a column and a key of 'metadata'; the latter was kept.", fault.Quote(key))
			delete(d.extras.values, key)
		}
		object = wire.AppendMember(object, key, value)
	}
	return string(d.extras.appendTo(object))
}

// jsonObject is an object under construction, in which a repeated name has a list.
type jsonObject struct {
	names  []string
	values map[string][]string
}

func (m *jsonObject) add(name string, value cell) {
	if m.values == nil {
		m.values = map[string][]string{}
	}
	if _, known := m.values[name]; !known {
		m.names = append(m.names, name)
	}
	m.values[name] = append(m.values[name], value.asJSON())
}

func (m *jsonObject) appendTo(object []byte) []byte {
	for _, name := range m.names {
		if values := m.values[name]; len(values) == 1 {
			object = wire.AppendMember(object, name, []byte(values[0]))
		} else if len(values) > 1 {
			object = wire.AppendMember(object, name, []byte("["+strings.Join(values, ",")+"]"))
		}
	}
	return object
}
