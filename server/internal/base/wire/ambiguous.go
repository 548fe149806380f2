package wire

import (
	"bytes"
	"slices"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
)

// member is a key and its value, as an object has them.
type member struct {
	key   string
	value jsontext.Value
}

// checkMembers returns a fault for an object that can be read in two ways.
func (d *decoder) checkMembers(path string, object jsontext.Value, form *form) error {
	// Over RPC a field has several keys, so members are told apart by the field's name.
	byName := map[string]member{}
	for key, value := range Members(object) {
		name := form.nameOf(key)
		if name == "" {
			continue
		}
		if earlier, isRepeat := byName[name]; isRepeat && !bytes.Equal(earlier.value, value) {
			return givenTwice(joinPath(path, key))
		}
		byName[name] = member{key: key, value: value}
	}

	if !form.isRPC() {
		return nil
	}
	if err := d.checkClearing(path, byName, form); err != nil {
		return err
	}
	return checkOneofs(path, byName, form)
}

// givenTwice leaves the values out, since they may be secrets.
func givenTwice(path string) error {
	return fault.Field(path, "is given twice, with different values.")
}

// checkClearing looks for a null or an empty list, which clears a field in the contract's JSON and
// leaves it alone in protojson. A camelCase key says which is meant, and so does the field's flag,
// which a program that writes every default has beside it.
//
// With neither it is read as protojson, as released programs expect. But where that would leave
// nothing to do, clearing must have been meant, and it is refused.
func (d *decoder) checkClearing(path string, byName map[string]member, form *form) error {
	for _, field := range form.fields {
		flag := field.Form.GetClearedBy()
		if flag == "" || field.Form.GetCurrencyPrefix() != "" {
			continue
		}
		given := byName[string(field.Name())]
		_, hasFlag := byName[flag]
		if given.key != field.Key || !saysNothing(given.value, field) || hasFlag {
			continue
		}

		if !setsAnything(byName) {
			return fault.Field(joinPath(path, field.Key),
				"is empty, which over RPC does not clear it: set '%s' to true, or leave it out.", flag)
		}
		d.extras = append(d.extras, Extra{Parent: path, Key: field.Key, ClearedBy: flag})
	}
	return nil
}

// identifiers only say what a request is about.
var identifiers = []string{"shop", "id", "sku", "external_id", "barcode"}

func setsAnything(byName map[string]member) bool {
	for name, given := range byName {
		if !slices.Contains(identifiers, name) && !isNull(given.value) && !isEmpty(given.value) {
			return true
		}
	}
	return false
}

// checkOneofs refuses two members of a oneof, of which only the later would be kept.
func checkOneofs(path string, byName map[string]member, form *form) error {
	for _, oneof := range form.oneofs {
		chosen := ""
		for i := range oneof.Fields().Len() {
			given := byName[string(oneof.Fields().Get(i).Name())]
			if isNull(given.value) {
				continue
			}
			if chosen != "" {
				return fault.Field(joinPath(path, given.key), "cannot be given together with '%s'.", chosen)
			}
			chosen = given.key
		}
	}
	return nil
}
