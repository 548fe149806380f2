package wire

import (
	"bytes"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
)

// member is a key and its value, as an object has them.
type member struct {
	key   string
	value jsontext.Value
}

// checkMembers returns a fault for an object that can be read in two ways.
func checkMembers(path string, object jsontext.Value, form *form) error {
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
	if err := checkClearing(path, byName, form); err != nil {
		return err
	}
	return checkOneofs(path, byName, form)
}

// givenTwice leaves the values out, since they may be secrets.
func givenTwice(path string) error {
	return fault.Field(path, "is given twice, with different values.")
}

// checkClearing refuses a null or an empty list that clears a field in the contract's JSON,
// and leaves it alone in protojson. A camelCase key says which is meant, and so does the
// field's flag, which a program that writes every default has beside it.
func checkClearing(path string, byName map[string]member, form *form) error {
	for _, field := range form.fields {
		flag := field.Form.GetClearedBy()
		if flag == "" || field.Form.GetCurrencyPrefix() != "" {
			continue
		}
		given := byName[string(field.Name())]
		_, hasFlag := byName[flag]
		if given.key == field.Key && saysNothing(given.value, field) && !hasFlag {
			return fault.Field(joinPath(path, field.Key),
				"is empty, which over RPC does not clear it: set '%s' to true, or leave it out.", flag)
		}
	}
	return nil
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
