package catalogfile

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
)

const byteOrderMark = "\ufeff"

// The longer marks come first, since UTF-32's begins as UTF-16's does.
var byteOrderMarks = [][2]string{
	{"\xff\xfe\x00\x00", "utf-32le"}, {"\x00\x00\xfe\xff", "utf-32be"}, {"\xef\xbb\xbf", "utf-8"}, {"\xff\xfe", "utf-16le"}, {"\xfe\xff", "utf-16be"},
}

var declaration = regexp.MustCompile(`^\s*<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)`)

// encodingNamed returns an encoding and its standard name, or nil.
func encodingNamed(name string) (encoding.Encoding, string) {
	switch name = strings.ReplaceAll(strings.ToLower(name), "_", "-"); name {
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
	name, _ = htmlindex.Name(found)
	return found, name
}

// text returns the file from its start as UTF-8, without a byte-order mark.
// Invalid UTF-8 is passed on, to fail the row that holds it.
func (s *source) text() *bufio.Reader {
	var decoded io.Reader = s.bytes()
	if found, name := encodingNamed(s.Encoding); name != "utf-8" {
		decoded = transform.NewReader(decoded, found.NewDecoder())
	}
	text := bufio.NewReaderSize(decoded, 64<<10)
	for {
		if start, _ := text.Peek(len(byteOrderMark)); string(start) != byteOrderMark {
			return text
		}
		_, _ = text.Discard(len(byteOrderMark))
	}
}

// settleEncoding goes by a byte-order mark, then the uploader's word, then the
// bytes if they are UTF-8, then an XML declaration, and last by a guess.
func (s *source) settleEncoding() error {
	_, given := encodingNamed(s.Encoding)
	if s.Encoding != "" && given == "" {
		return fault.Field("encoding", "must be one such as utf-8, utf-16 or windows-1256, not %s.", fault.Quote(s.Encoding))
	}
	start, err := head(s.bytes(), 1<<10)
	if s.Encoding = given; err != nil {
		return err
	}
	for _, mark := range byteOrderMarks {
		if bytes.HasPrefix(start, []byte(mark[0])) {
			s.Encoding = mark[1]
		}
		if s.Encoding == mark[1] {
			return nil
		}
	}
	if s.Encoding != "" {
		return nil
	}
	if s.Encoding = bareUTF16(start); s.Encoding == "" {
		seen, err := takeCensus(s.bytes())
		if s.Encoding = "utf-8"; err != nil || seen.invalid <= seen.multibyte {
			return err
		}
		if match := declaration.FindSubmatch(start); match != nil {
			if _, s.Encoding = encodingNamed(string(match[1])); s.Encoding != "" && !strings.HasPrefix(s.Encoding, "utf-") {
				return nil
			}
		}
		if s.Encoding = "windows-1252"; seen.arabicWords > 0 {
			s.Encoding = "windows-1256"
		}
	}
	s.warnings = append(s.warnings, fault.Warn("guessed_encoding",
		"The file is not UTF-8, and was read as %s, which is a guess. If its text looks wrong, name the encoding or save it as UTF-8.", s.Encoding))
	return nil
}

// bareUTF16 knows UTF-16 with no mark by the zero halves of its ASCII.
func bareUTF16(start []byte) string {
	var zeros [2]int
	for i, c := range start {
		if c == 0 {
			zeros[i%2]++
		}
	}
	switch least := len(start) / 16; {
	case zeros[1] > least && zeros[1] > 8*zeros[0]:
		return "utf-16le"
	case zeros[0] > least && zeros[0] > 8*zeros[1]:
		return "utf-16be"
	}
	return ""
}

// census counts the signs of each encoding.
type census struct {
	multibyte, invalid int
	// arabicWords are runs of high bytes apart from Latin letters. An accented
	// letter of Windows-1252 stands among Latin ones.
	arabicWords int
}

func takeCensus(file io.Reader) (seen census, err error) {
	text := bufio.NewReaderSize(file, 64<<10)
	run, afterLatin := 0, false
	for {
		window, err := text.Peek(text.Size())
		if err != nil && !errors.Is(err, io.EOF) {
			return seen, err
		}
		// A character may straddle the window's end.
		end, at := len(window), 0
		if err == nil {
			end -= utf8.UTFMax
		}
		for at < end {
			c, size := window[at], 1
			if c >= utf8.RuneSelf {
				if _, size = utf8.DecodeRune(window[at:]); size > 1 {
					seen.multibyte++
				} else {
					seen.invalid++
				}
			}
			if at += size; c >= 0xc1 {
				run += size
				continue
			}
			latin := c|0x20 >= 'a' && c|0x20 <= 'z'
			if run >= 4 || run >= 2 && !latin && !afterLatin {
				seen.arabicWords++
			}
			run, afterLatin = 0, latin
		}
		if _, _ = text.Discard(at); err != nil {
			if run >= 2 && !afterLatin {
				seen.arabicWords++
			}
			return seen, nil
		}
	}
}
