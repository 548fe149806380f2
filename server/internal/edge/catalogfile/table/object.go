package table

import (
	"strings"

	"github.com/jisr-hub/jisr/server/internal/base/wire"
)

// Object is a JSON object under construction, in which a repeated name has a list.
// The zero value is ready to use.
type Object struct {
	names []string
	// values are JSON.
	values map[string][]string
}

// Add gives a name one more value.
func (o *Object) Add(name string, value Cell) {
	if o.values == nil {
		o.values = map[string][]string{}
	}
	if !o.Has(name) {
		o.names = append(o.names, name)
	}

	encoded := value.Text
	if !value.JSON {
		encoded = string(wire.Quote(value.Text))
	}
	o.values[name] = append(o.values[name], encoded)
}

// Has reports whether a name has a value.
func (o *Object) Has(name string) bool {
	_, has := o.values[name]
	return has
}

// Omit keeps a name's values from being written.
func (o *Object) Omit(name string) {
	delete(o.values, name)
}

// IsZero reports whether nothing was ever added.
func (o *Object) IsZero() bool {
	return len(o.names) == 0
}

// AppendTo adds the members to an encoded object, which may be nil.
func (o *Object) AppendTo(object []byte) []byte {
	for _, name := range o.names {
		values := o.values[name]
		switch {
		case len(values) == 1:
			object = wire.AppendMember(object, name, []byte(values[0]))
		case len(values) > 1:
			object = wire.AppendMember(object, name, []byte("["+strings.Join(values, ",")+"]"))
		}
	}
	return object
}
