package wire

import (
	"bytes"
	"errors"
	"io"
	"iter"
	"sync"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
)

// maxItems bounds what a list may allocate before its own limit is checked.
const maxItems = 10_000

// Bad text and repeated keys get through the parser, so that at worst they fail
// the event or row that holds them and not its neighbours.
var (
	badText      = jsontext.AllowInvalidUTF8(true)
	repeatedKeys = jsontext.AllowDuplicateNames(true)
)

// NewDecoder returns a parser that leaves bad text and repeated keys to Decode.
func NewDecoder(r io.Reader) *jsontext.Decoder { return jsontext.NewDecoder(r, badText, repeatedKeys) }

// ErrTooDeep is the fault for JSON that nests past the limit.
var ErrTooDeep = fault.New(fault.Invalid, "The JSON nests deeper than the limit of %d levels.", valid.MaxDepth)

// IsValid reports whether data is one JSON value.
func IsValid(data []byte) bool { return jsontext.Value(data).IsValid(badText, repeatedKeys) }

// CheckSyntax returns a fault unless data is one JSON value within the depth limit.
func CheckSyntax(data []byte) error {
	if valid.TooDeep(data, 0) {
		return ErrTooDeep
	}
	if IsValid(data) {
		return nil
	}
	parser := NewDecoder(bytes.NewBuffer(data))
	cause, offset := "more follows the first value", int64(0)
	if err := parser.SkipValue(); err != nil {
		cause, offset = SyntaxCause(err)
	} else {
		offset = parser.InputOffset()
	}
	return fault.New(fault.Invalid, "The body is not valid JSON: %s, on line %d.", cause, 1+bytes.Count(data[:offset], []byte("\n")))
}

// SyntaxCause returns a parser's error in plain words, and its byte offset.
func SyntaxCause(err error) (cause string, offset int64) {
	syntax, ok := errors.AsType[*jsontext.SyntacticError](err)
	switch {
	case !ok:
		return "it is empty", 0
	case errors.Is(err, io.ErrUnexpectedEOF):
		return "it ends too soon", syntax.ByteOffset
	}
	return syntax.Err.Error(), syntax.ByteOffset
}

type parser struct {
	jsontext.Decoder
	input bytes.Buffer
}

var parsers = sync.Pool{New: func() any { return new(parser) }}

// children yields the values in an array, or the keys and values of an object
// by turns. They are slices of container, which must be valid JSON.
func children(container jsontext.Value, yield func(jsontext.Value) bool) {
	p := parsers.Get().(*parser)
	defer func() {
		p.input = bytes.Buffer{}
		p.Reset(&p.input)
		parsers.Put(p)
	}()
	p.input = *bytes.NewBuffer(container)
	p.Reset(&p.input, badText, repeatedKeys)
	if _, err := p.ReadToken(); err != nil {
		return
	}
	for kind := p.PeekKind(); kind != '}' && kind != ']'; kind = p.PeekKind() {
		value, err := p.ReadValue()
		end := int(p.InputOffset())
		if err != nil || !yield(container[end-len(value):end:end]) {
			return
		}
	}
}

// Elements yields the values of a valid JSON array.
func Elements(array jsontext.Value) iter.Seq[jsontext.Value] {
	return func(yield func(jsontext.Value) bool) { children(array, yield) }
}

// Members yields the keys and values of a valid JSON object, in order.
func Members(object jsontext.Value) iter.Seq2[string, jsontext.Value] {
	return func(yield func(string, jsontext.Value) bool) {
		var key jsontext.Value
		children(object, func(value jsontext.Value) bool {
			if key == nil {
				key = value
				return true
			}
			name, _ := Text(key)
			key = nil
			return yield(name, value)
		})
	}
}

// Text returns a string's text or a number's digits. It returns false for any
// other value, and for a string that is not valid UTF-8.
func Text(value jsontext.Value) (string, bool) {
	switch value.Kind() {
	case '0':
		return string(value), true
	case '"':
		var room [128]byte
		text, err := jsontext.AppendUnquote(room[:0], value)
		return string(text), err == nil
	}
	return "", false
}

// Compact returns valid JSON without its white space, and otherwise as written.
func Compact(value jsontext.Value) string {
	value = value.Clone()
	_ = value.Compact()
	return string(value)
}

// AppendMember adds a key and its JSON value to the text of an object, which may
// be empty.
func AppendMember(object []byte, key string, value []byte) []byte {
	if len(object) == 0 {
		object = append(object, "{}"...)
	}
	return append(append(appendKey(object[:len(object)-1], key), value...), '}')
}

// Quote returns text as a JSON string.
func Quote(text string) []byte { return appendString(nil, text) }

func isNull(value jsontext.Value) bool { return len(value) == 0 || value.Kind() == 'n' }

// isEmpty reports [] and {}, between which PHP does not distinguish.
func isEmpty(value jsontext.Value) bool {
	return (value.Kind() == '[' || value.Kind() == '{') && len(bytes.TrimSpace(value[1:len(value)-1])) == 0
}

func isBlank(value jsontext.Value) bool {
	return value.Kind() == '"' && len(bytes.TrimSpace(value[1:len(value)-1])) == 0
}

func describe(value jsontext.Value) string {
	switch text, _ := Text(value); value.Kind() {
	case '{':
		return "an object"
	case '[':
		return "a list"
	case '"':
		return fault.Quote(text)
	}
	return string(value[:min(len(value), 40)])
}
