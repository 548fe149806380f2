package wire

import (
	"bytes"
	"errors"
	"io"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
)

// Bad text and repeated keys get through the parser, so that at worst they fail
// the event or row that holds them and not its neighbours.
var (
	allowBadText      = jsontext.AllowInvalidUTF8(true)
	allowRepeatedKeys = jsontext.AllowDuplicateNames(true)
)

// ErrTooDeep is the fault for JSON that nests past the limit.
var ErrTooDeep = fault.New(fault.Invalid, "The JSON nests deeper than the limit of %d levels.", valid.MaxDepth)

// NewDecoder returns a parser that leaves bad text and repeated keys to Decode.
func NewDecoder(r io.Reader) *jsontext.Decoder {
	return jsontext.NewDecoder(r, allowBadText, allowRepeatedKeys)
}

// IsValid reports whether data is one JSON value.
func IsValid(data []byte) bool {
	return jsontext.Value(data).IsValid(allowBadText, allowRepeatedKeys)
}

// CheckSyntax returns a fault unless data is one JSON value within the depth limit.
func CheckSyntax(data []byte) error {
	if valid.TooDeep(data, 0) {
		return ErrTooDeep
	}
	if IsValid(data) {
		return nil
	}

	cause, offset := findSyntaxError(data)
	line := 1 + bytes.Count(data[:offset], []byte("\n"))
	return fault.New(fault.Invalid, "The body is not valid JSON: %s, on line %d.", cause, line)
}

// findSyntaxError says why data is not valid, and at which byte.
func findSyntaxError(data []byte) (cause string, offset int64) {
	parser := NewDecoder(bytes.NewBuffer(data))
	if err := parser.SkipValue(); err != nil {
		return SyntaxCause(err)
	}
	return "more follows the first value", parser.InputOffset()
}

// SyntaxCause returns a parser's error in plain words, and its byte offset.
func SyntaxCause(err error) (cause string, offset int64) {
	syntax, ok := errors.AsType[*jsontext.SyntacticError](err)
	if !ok {
		return "it is empty", 0
	}
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return "it ends too soon", syntax.ByteOffset
	}
	return syntax.Err.Error(), syntax.ByteOffset
}
