package catalogfile

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
)

// wrapperKeys are those under which an object may hold the array of products.
var wrapperKeys = []string{"products", "items", "data"}

// jsonReader reads products one at a time: from an array, from an array inside
// an object, or as objects one after another.
type jsonReader struct {
	*jsontext.Decoder
	lines   *lineCounter
	builder selfNamed
	emit    func(*record) error
}

func readJSON(text io.Reader, emit func(*record) error) error {
	lines := &lineCounter{text: text}
	j := &jsonReader{Decoder: wire.NewDecoder(lines), lines: lines, emit: emit}
	for {
		var err error
		switch j.PeekKind() {
		case '[':
			err = j.array()
		case '{':
			err = j.outerObject()
		default:
			if _, err = j.ReadToken(); errors.Is(err, io.EOF) {
				return nil
			}
			err = cmp.Or(j.broken(err), unreadable(j.lines.lineAt(j.InputOffset()), "it is not a JSON array of products"))
		}
		if err != nil {
			return err
		}
	}
}

func (j *jsonReader) outerObject() error {
	if _, err := j.ReadToken(); err != nil {
		return j.broken(err)
	}
	line, wrapper := j.lines.lineAt(j.InputOffset()), false
	var object []byte
	for j.PeekKind() != '}' {
		token, err := j.ReadToken()
		if err != nil {
			return j.broken(err)
		}
		key := token.String()
		if j.PeekKind() == '[' && slices.Contains(wrapperKeys, keyOf(key)) {
			if wrapper, err = true, j.array(); err != nil {
				return err
			}
			continue
		}
		value, err := j.ReadValue()
		if err != nil {
			return j.broken(err)
		}
		if len(object) <= maxRecordBytes {
			object = wire.AppendMember(object, key, value)
		}
	}
	if _, err := j.ReadToken(); err != nil || wrapper || object == nil {
		return j.broken(err)
	}
	return j.record(object, line)
}

func (j *jsonReader) array() error {
	if _, err := j.ReadToken(); err != nil {
		return j.broken(err)
	}
	for j.PeekKind() != ']' {
		if err := j.element(); err != nil {
			return err
		}
	}
	_, err := j.ReadToken()
	return j.broken(err)
}

func (j *jsonReader) element() error {
	value, err := j.ReadValue()
	if err != nil {
		return j.broken(err)
	}
	return j.record(value, j.lines.lineAt(j.InputOffset()-int64(len(value))))
}

func (j *jsonReader) record(value jsontext.Value, line int) error {
	if valid.TooDeep(value, j.StackDepth()) {
		return tooDeep(line)
	}
	var problem error
	switch {
	case value.Kind() != '{':
		problem = fault.New(fault.Invalid, "The row must be a JSON object.")
	case len(value) > maxRecordBytes:
		problem = errRecordTooLarge
	default:
		for key, member := range wire.Members(value) {
			if member.Kind() != '"' {
				j.builder.add(key, cell{text: string(member), json: true, exact: true})
			} else if text, ok := wire.Text(member); ok {
				j.builder.add(key, cell{text: strings.TrimSpace(text)})
			} else {
				problem = fault.New(fault.Invalid, "%s is not valid UTF-8 text.", fault.Quote(key))
			}
		}
	}
	return j.emit(j.builder.finish(line, problem))
}

func tooDeep(line int) error {
	return unreadable(line, "it nests deeper than the limit of %d levels", valid.MaxDepth)
}

func (j *jsonReader) broken(err error) error {
	if err == nil {
		return nil
	}
	if j.lines.err != nil {
		return j.lines.err
	}
	cause, offset := wire.SyntaxCause(err)
	if cause == "exceeded max depth" {
		return tooDeep(j.lines.lineAt(offset))
	}
	return unreadable(j.lines.lineAt(offset), "it is not valid JSON (%s)", cause)
}

// lineCounter tells the line of an offset in what has been read through it.
// Offsets must be asked for in order.
type lineCounter struct {
	text io.Reader
	// err is a failure of the text itself, as opposed to its syntax.
	err error
	// ahead is what has been read from the offset start on.
	ahead bytes.Buffer
	start int64
	lines int
}

func (c *lineCounter) Read(into []byte) (int, error) {
	n, err := c.text.Read(into)
	if c.ahead.Write(into[:n]); err != nil && !errors.Is(err, io.EOF) {
		c.err = err
	}
	return n, err
}

func (c *lineCounter) lineAt(offset int64) int {
	passed := c.ahead.Next(int(max(0, offset-c.start)))
	c.start += int64(len(passed))
	c.lines += bytes.Count(passed, []byte("\n"))
	return c.lines + 1
}
