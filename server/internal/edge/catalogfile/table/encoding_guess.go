package table

import (
	"bufio"
	"errors"
	"io"
	"unicode/utf8"
)

// firstArabicByte is where the letters of Windows-1256 start.
const firstArabicByte = 0xc1

// unmarkedUTF16 knows UTF-16 with no mark by the zero halves of its ASCII. It
// returns "" for anything else.
func unmarkedUTF16(start []byte) string {
	var evenZeros, oddZeros int
	for i, c := range start {
		if c != 0 {
			continue
		}
		if i%2 == 0 {
			evenZeros++
		} else {
			oddZeros++
		}
	}

	least := len(start) / 16
	switch {
	case oddZeros > least && oddZeros > 8*evenZeros:
		return "utf-16le"
	case evenZeros > least && evenZeros > 8*oddZeros:
		return "utf-16be"
	}
	return ""
}

// byteCounts counts the signs of each encoding.
type byteCounts struct {
	// multibyte and invalid count what is not ASCII, by whether it is UTF-8.
	multibyte, invalid int
	// arabicWords are runs of high bytes apart from Latin letters. An accented
	// letter of Windows-1252 stands among Latin ones.
	arabicWords int

	// run is the length of the current run, and afterLatin says that it follows a Latin letter.
	run        int
	afterLatin bool
}

func countBytes(content io.Reader) (byteCounts, error) {
	var seen byteCounts
	buffered := bufio.NewReaderSize(content, textBufferBytes)
	for {
		window, err := buffered.Peek(buffered.Size())
		if errors.Is(err, io.EOF) {
			seen.scan(window, len(window))
			seen.endText()
			return seen, nil
		}
		if err != nil {
			return byteCounts{}, err
		}

		// A character may straddle the window's end.
		scanned := seen.scan(window, len(window)-utf8.UTFMax)
		_, _ = buffered.Discard(scanned)
	}
}

// scan counts the characters that start before end, and returns the bytes that they take.
func (c *byteCounts) scan(window []byte, end int) int {
	at := 0
	for at < end {
		first := window[at]
		size := 1
		if first >= utf8.RuneSelf {
			size = c.countNonASCII(window[at:])
		}
		at += size

		if first >= firstArabicByte {
			c.run += size
		} else {
			c.endRun(isLatinLetter(first))
		}
	}
	return at
}

// countNonASCII counts the first character of text, and returns its size.
func (c *byteCounts) countNonASCII(text []byte) int {
	_, size := utf8.DecodeRune(text)
	if size > 1 {
		c.multibyte++
	} else {
		c.invalid++
	}
	return size
}

func (c *byteCounts) endRun(beforeLatin bool) {
	standsApart := !c.afterLatin && !beforeLatin
	if c.run >= 4 || (c.run >= 2 && standsApart) {
		c.arabicWords++
	}
	c.run = 0
	c.afterLatin = beforeLatin
}

func (c *byteCounts) endText() {
	if c.run >= 2 && !c.afterLatin {
		c.arabicWords++
	}
}

func isLatinLetter(c byte) bool {
	return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z')
}
