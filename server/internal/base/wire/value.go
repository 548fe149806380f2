package wire

import (
	"bytes"
	"iter"
	"sync"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
)

// The kinds of JSON value and token, which jsontext gives as characters.
const (
	kindNull      jsontext.Kind = 'n'
	kindFalse     jsontext.Kind = 'f'
	kindTrue      jsontext.Kind = 't'
	kindString    jsontext.Kind = '"'
	kindNumber    jsontext.Kind = '0'
	kindObject    jsontext.Kind = '{'
	kindObjectEnd jsontext.Kind = '}'
	kindArray     jsontext.Kind = '['
	kindArrayEnd  jsontext.Kind = ']'
)

// Elements yields the values of a valid JSON array.
func Elements(array jsontext.Value) iter.Seq[jsontext.Value] {
	return func(yield func(jsontext.Value) bool) {
		eachChild(array, yield)
	}
}

// Members yields the keys and values of a valid JSON object, in order.
func Members(object jsontext.Value) iter.Seq2[string, jsontext.Value] {
	return func(yield func(string, jsontext.Value) bool) {
		var key jsontext.Value // It is nil while the next child is a key.
		eachChild(object, func(child jsontext.Value) bool {
			if key == nil {
				key = child
				return true
			}
			name, _ := Text(key)
			key = nil
			return yield(name, child)
		})
	}
}

// eachChild yields the values in an array, or the keys and values of an object
// by turns. They are slices of container, which must be valid JSON.
func eachChild(container jsontext.Value, yield func(jsontext.Value) bool) {
	p := acquireParser(container)
	defer p.release()

	// The first token is the opening bracket.
	if _, err := p.ReadToken(); err != nil {
		return
	}
	for !p.atClosingBracket() {
		value, err := p.ReadValue()
		if err != nil {
			return
		}

		// The parser's own slice lasts only until its next read.
		end := int(p.InputOffset())
		start := end - len(value)
		if more := yield(container[start:end:end]); !more {
			return
		}
	}
}

// pooledParser is a parser with its input, so that neither is allocated for each value.
type pooledParser struct {
	jsontext.Decoder
	input bytes.Buffer
}

var parsers = sync.Pool{New: func() any { return new(pooledParser) }}

func acquireParser(input []byte) *pooledParser {
	p := parsers.Get().(*pooledParser)
	p.input = *bytes.NewBuffer(input)
	p.Reset(&p.input, allowBadText, allowRepeatedKeys)
	return p
}

// release drops the input first, so that the pool keeps no request alive.
func (p *pooledParser) release() {
	p.input = bytes.Buffer{}
	p.Reset(&p.input)
	parsers.Put(p)
}

func (p *pooledParser) atClosingBracket() bool {
	kind := p.PeekKind()
	return kind == kindObjectEnd || kind == kindArrayEnd
}

// Text returns a string's text or a number's digits. It returns false for any
// other value, and for a string that is not valid UTF-8.
func Text(value jsontext.Value) (string, bool) {
	switch value.Kind() {
	case kindNumber:
		return string(value), true
	case kindString:
		var buffer [128]byte
		text, err := jsontext.AppendUnquote(buffer[:0], value)
		return string(text), err == nil
	default:
		return "", false
	}
}

// Compact returns valid JSON without its white space, and otherwise as written.
func Compact(value jsontext.Value) string {
	value = value.Clone()
	_ = value.Compact()
	return string(value)
}

// isNull reports null, and a value that is missing.
func isNull(value jsontext.Value) bool {
	return len(value) == 0 || value.Kind() == kindNull
}

// isEmpty reports [] and {}, between which PHP does not distinguish.
func isEmpty(value jsontext.Value) bool {
	kind := value.Kind()
	return (kind == kindArray || kind == kindObject) && enclosesNothing(value)
}

// isObject reports an object, and the [] that PHP writes for an empty one.
func isObject(value jsontext.Value) bool {
	return value.Kind() == kindObject || isEmpty(value)
}

// isBlank reports a string that is empty or all white space.
func isBlank(value jsontext.Value) bool {
	return value.Kind() == kindString && enclosesNothing(value)
}

// enclosesNothing reports whether only white space is between a value's brackets or quotes.
func enclosesNothing(value jsontext.Value) bool {
	inside := value[1 : len(value)-1]
	return len(bytes.TrimSpace(inside)) == 0
}

// describe names a value for a fault, briefly.
func describe(value jsontext.Value) string {
	const maxBytes = 40

	switch value.Kind() {
	case kindObject:
		return "an object"
	case kindArray:
		return "a list"
	case kindString:
		text, _ := Text(value)
		return fault.Quote(text)
	default:
		return string(value[:min(len(value), maxBytes)])
	}
}
