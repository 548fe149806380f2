package keysers

import (
	"bytes"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/jisr-hub/jisr/server/internal/base/wire"
)

// redact returns a body as the event log may show it.
func redact(body []byte) []byte {
	if wire.CheckSyntax(body) != nil {
		return []byte("(not JSON, so it cannot be shown without its OCR fields)")
	}
	return withoutOCR(bytes.TrimSpace(body))
}

// withoutOCR returns valid JSON without the members whose names start with "ocr".
func withoutOCR(value jsontext.Value) []byte {
	switch value.Kind() {
	case '{':
		object := []byte("{}")
		for key, member := range wire.Members(value) {
			if !strings.HasPrefix(strings.ToLower(key), "ocr") {
				object = wire.AppendMember(object, key, withoutOCR(member))
			}
		}
		return object
	case '[':
		var elements [][]byte
		for element := range wire.Elements(value) {
			elements = append(elements, withoutOCR(element))
		}
		return slices.Concat([]byte("["), bytes.Join(elements, []byte(",")), []byte("]"))
	}
	return value
}
