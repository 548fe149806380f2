package table

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
)

var jsonStart = regexp.MustCompile(`^\s*(\[\s*[\[{\]]|\{\s*["}])`)

// wrapperKeys are those under which an object may hold the array of products.
var wrapperKeys = []string{"products", "items", "data"}

// jsonReader reads products one at a time: from an array, from an array inside
// an object, or as objects one after another.
type jsonReader struct {
	decoder *jsontext.Decoder
	lines   *lineCounter
	builder rowBuilder
	emit    func(*RawRow) error
}

func readJSON(text io.Reader, emit func(*RawRow) error) error {
	lines := &lineCounter{text: text}
	j := &jsonReader{decoder: wire.NewDecoder(lines), lines: lines, emit: emit}
	for {
		var err error
		switch j.decoder.PeekKind() {
		case '[':
			err = j.readArray()
		case '{':
			err = j.readOuterObject()
		default:
			return j.readEnd()
		}
		if err != nil {
			return err
		}
	}
}

// readEnd refuses anything but the end of the text.
func (j *jsonReader) readEnd() error {
	_, err := j.decoder.ReadToken()
	if errors.Is(err, io.EOF) {
		return nil
	}
	if err != nil {
		return j.explain(err)
	}
	return unreadableAt(j.currentLine(), "it is not a JSON array of products")
}

// readOuterObject reads an object that either wraps the products or is one.
func (j *jsonReader) readOuterObject() error {
	if err := j.skipBracket(); err != nil {
		return err
	}
	line := j.currentLine()

	isWrapper := false
	var object []byte
	for j.decoder.PeekKind() != '}' {
		token, err := j.decoder.ReadToken()
		if err != nil {
			return j.explain(err)
		}
		key := token.String()

		if j.decoder.PeekKind() == '[' && slices.Contains(wrapperKeys, Key(key)) {
			isWrapper = true
			err = j.readArray()
		} else {
			object, err = j.appendMember(object, key)
		}
		if err != nil {
			return err
		}
	}
	if err := j.skipBracket(); err != nil {
		return err
	}

	if isWrapper || object == nil {
		return nil
	}
	return j.emitRow(object, line)
}

// appendMember reads the value of key, and adds it to an object that is not yet past a row's limit.
func (j *jsonReader) appendMember(object []byte, key string) ([]byte, error) {
	value, err := j.decoder.ReadValue()
	if err != nil {
		return nil, j.explain(err)
	}
	if len(object) > maxRowBytes {
		return object, nil
	}
	return wire.AppendMember(object, key, value), nil
}

func (j *jsonReader) readArray() error {
	if err := j.skipBracket(); err != nil {
		return err
	}
	for j.decoder.PeekKind() != ']' {
		value, err := j.decoder.ReadValue()
		if err != nil {
			return j.explain(err)
		}
		start := j.decoder.InputOffset() - int64(len(value))
		if err := j.emitRow(value, j.lines.lineAt(start)); err != nil {
			return err
		}
	}
	return j.skipBracket()
}

func (j *jsonReader) skipBracket() error {
	if _, err := j.decoder.ReadToken(); err != nil {
		return j.explain(err)
	}
	return nil
}

func (j *jsonReader) currentLine() int {
	return j.lines.lineAt(j.decoder.InputOffset())
}

func (j *jsonReader) emitRow(value jsontext.Value, line int) error {
	if valid.TooDeep(value, j.decoder.StackDepth()) {
		return tooDeepAt(line)
	}
	problem := j.addCells(value)
	return j.emit(j.builder.finish(line, problem))
}

// addCells gives the builder every member that can be read, and returns what fails the row.
func (j *jsonReader) addCells(value jsontext.Value) error {
	if value.Kind() != '{' {
		return fault.New(fault.Invalid, "The row must be a JSON object.")
	}
	if len(value) > maxRowBytes {
		return errRowTooLarge
	}

	var problem error
	for key, member := range wire.Members(value) {
		if member.Kind() != '"' {
			j.builder.add(key, Cell{Text: string(member), JSON: true, Exact: true})
			continue
		}
		text, ok := wire.Text(member)
		if !ok {
			problem = fault.New(fault.Invalid, "%s is not valid UTF-8 text.", fault.Quote(key))
			continue
		}
		j.builder.add(key, Cell{Text: strings.TrimSpace(text)})
	}
	return problem
}

// explain turns an error of the decoder into one for the uploader.
func (j *jsonReader) explain(err error) error {
	if j.lines.err != nil {
		return j.lines.err
	}
	cause, offset := wire.SyntaxCause(err)
	line := j.lines.lineAt(offset)
	if cause == "exceeded max depth" {
		return tooDeepAt(line)
	}
	return unreadableAt(line, "it is not valid JSON (%s)", cause)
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
	// lineEnds counts those before start.
	lineEnds int
}

func (c *lineCounter) Read(into []byte) (int, error) {
	n, err := c.text.Read(into)
	c.ahead.Write(into[:n])
	if err != nil && !errors.Is(err, io.EOF) {
		c.err = err
	}
	return n, err
}

func (c *lineCounter) lineAt(offset int64) int {
	passed := c.ahead.Next(int(max(0, offset-c.start)))
	c.start += int64(len(passed))
	c.lineEnds += bytes.Count(passed, []byte("\n"))
	return c.lineEnds + 1
}
