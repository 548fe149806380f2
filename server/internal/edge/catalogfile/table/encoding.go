package table

import (
	"bufio"
	"bytes"
	"io"
	"regexp"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
)

const (
	byteOrderMark   = "\ufeff"
	textBufferBytes = 64 << 10
)

// The longer marks come first, since UTF-32's begins as UTF-16's does.
var byteOrderMarks = []struct{ bytes, encoding string }{
	{bytes: "\xff\xfe\x00\x00", encoding: "utf-32le"},
	{bytes: "\x00\x00\xfe\xff", encoding: "utf-32be"},
	{bytes: "\xef\xbb\xbf", encoding: "utf-8"},
	{bytes: "\xff\xfe", encoding: "utf-16le"},
	{bytes: "\xfe\xff", encoding: "utf-16be"},
}

// encodingDeclaration finds that of XML, or a page's <meta>.
var encodingDeclaration = regexp.MustCompile(
	`^\s*<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)|(?is)^\s*(?:<.*?)?<meta\s[^>]*charset\s*=\s*["']?([\w.:-]+)`)

// encodingNamed returns an encoding and its standard name, or nil and "".
func encodingNamed(name string) (encoding.Encoding, string) {
	name = strings.ReplaceAll(strings.ToLower(name), "_", "-")
	switch name {
	case "utf-32le":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), name
	case "utf-32be":
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), name
	case "latin-1":
		name = "latin1"
	}

	found, err := htmlindex.Get(name)
	if err != nil || found == encoding.Replacement {
		return nil, ""
	}
	standard, _ := htmlindex.Name(found) // It names all that Get finds.
	return found, standard
}

// text returns the file from its start as UTF-8, without a byte-order mark.
// Invalid UTF-8 is passed on, to fail the row that holds it.
func (f *File) text() *bufio.Reader {
	var decoded io.Reader = f.bytes()
	if found, name := encodingNamed(f.encoding); name != "utf-8" {
		decoded = transform.NewReader(decoded, found.NewDecoder())
	}

	text := bufio.NewReaderSize(decoded, textBufferBytes)
	for {
		start, _ := text.Peek(len(byteOrderMark))
		if string(start) != byteOrderMark {
			return text
		}
		_, _ = text.Discard(len(byteOrderMark))
	}
}

func (f *File) settleEncoding(options *batch.Options) error {
	chosen, err := f.chooseEncoding(options.Encoding)
	if err != nil {
		return err
	}
	f.encoding = chosen.name
	options.Encoding = chosen.name

	if chosen.guessed {
		f.Warnings = append(f.Warnings, fault.Warn("guessed_encoding",
			"The file is not UTF-8, and was read as %s, which is a guess. "+
				"If its text looks wrong, name the encoding or save it as UTF-8.", chosen.name))
	}
	return nil
}

type chosenEncoding struct {
	name    string
	guessed bool
}

// chooseEncoding goes by a byte-order mark, then the uploader's word, and last by the content.
func (f *File) chooseEncoding(uploadersWord string) (chosenEncoding, error) {
	_, given := encodingNamed(uploadersWord)
	if uploadersWord != "" && given == "" {
		return chosenEncoding{}, fault.Field("encoding",
			"must be one such as utf-8, utf-16 or windows-1256, not %s.", fault.Quote(uploadersWord))
	}
	start, err := head(f.bytes(), 1<<10)
	if err != nil {
		return chosenEncoding{}, err
	}

	for _, mark := range byteOrderMarks {
		if bytes.HasPrefix(start, []byte(mark.bytes)) {
			return chosenEncoding{name: mark.encoding}, nil
		}
	}
	if given != "" {
		return chosenEncoding{name: given}, nil
	}
	return f.encodingOfContent(start)
}

// encodingOfContent goes by the bytes if they are UTF-16 or UTF-8, then what XML
// or HTML declares, and last by a guess.
func (f *File) encodingOfContent(start []byte) (chosenEncoding, error) {
	if name := unmarkedUTF16(start); name != "" {
		return chosenEncoding{name: name, guessed: true}, nil
	}

	seen, err := countBytes(f.bytes())
	if err != nil {
		return chosenEncoding{}, err
	}
	if seen.invalid <= seen.multibyte {
		return chosenEncoding{name: "utf-8"}, nil
	}

	if name := declaredEncoding(start); name != "" && !strings.HasPrefix(name, "utf-") {
		return chosenEncoding{name: name}, nil
	}
	if seen.arabicWords > 0 {
		return chosenEncoding{name: "windows-1256", guessed: true}, nil
	}
	return chosenEncoding{name: "windows-1252", guessed: true}, nil
}

// declaredEncoding returns the standard name of the encoding that XML or HTML declares, or "".
func declaredEncoding(start []byte) string {
	match := encodingDeclaration.FindSubmatch(start)
	if match == nil {
		return ""
	}
	_, name := encodingNamed(string(match[1]) + string(match[2]))
	return name
}
