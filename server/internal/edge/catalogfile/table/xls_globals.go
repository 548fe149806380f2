package table

import (
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"

	"github.com/jisr-hub/jisr/server/internal/base/spool"
)

// What a BOF record says of the records after it.
const (
	versionBIFF8 = 0x0600
	bofWorksheet = 0x0010
)

// xlsGlobals is what the sheets of an .xls workbook share.
type xlsGlobals struct {
	// isBIFF8 is Excel 97 or later. Before it, text is in a code page.
	isBIFF8  bool
	codePage encoding.Encoding
	from1904 bool
	formats  numberFormats
	// styles has the id of each style's number format.
	styles []int
	sheets []xlsSheetEntry

	// texts are the shared strings end to end, and textEnds says where each stops.
	texts    *spool.File
	textEnds []uint32
}

type xlsSheetEntry struct {
	name   string
	hidden bool
	start  int64
}

// readGlobals reads the records before the first sheet's. The caller closes the result.
func readGlobals(stream *io.SectionReader) (*xlsGlobals, error) {
	r := newRecordReader(stream, 0)
	if r.next() && r.id != recordBOF {
		return nil, errTooOld
	}
	g := &xlsGlobals{isBIFF8: r.uint16() == versionBIFF8, codePage: charmap.Windows1252, formats: numberFormats{}}
	if r.uint16() == bofWorksheet {
		// A sheet with no workbook around it.
		g.sheets = []xlsSheetEntry{{name: "Sheet1"}}
	}

	for r.next() && r.id != recordEOF {
		g.readRecord(r)
	}
	if r.err != nil {
		g.close()
		return nil, r.err
	}
	return g, nil
}

func (g *xlsGlobals) close() {
	g.texts.Close()
}

func (g *xlsGlobals) readRecord(r *recordReader) {
	switch r.id {
	case recordFilePass:
		r.fail(errPassword)
	case recordCodePage:
		r.fail(g.setCodePage(r.uint16()))
	case recordDate1904:
		g.from1904 = r.uint16() == 1
	case recordFormat:
		g.readFormat(r)
	case recordXF:
		r.skip(2) // The font.
		if len(g.styles) < maxStyles {
			g.styles = append(g.styles, r.uint16())
		}
	case recordBoundSheet:
		g.readSheetEntry(r)
	case recordSST:
		r.fail(g.readSharedStrings(r))
	}
}

func (g *xlsGlobals) setCodePage(number int) error {
	const ascii, unicode, macRoman, oldMacRoman, oldWindows = 367, 1200, 10000, 32768, 32769
	if g.isBIFF8 {
		return nil
	}
	switch number {
	case ascii, unicode, oldWindows:
		return nil
	case macRoman, oldMacRoman:
		g.codePage = charmap.Macintosh
		return nil
	}

	g.codePage, _ = encodingNamed(fmt.Sprint("windows-", number))
	if g.codePage == nil {
		return unreadable("it is an Excel 95 workbook in code page %d. Save it as .xlsx", number)
	}
	return nil
}

// text reads one whose length is read already.
func (g *xlsGlobals) text(r *recordReader, length int) string {
	switch {
	case length == 0:
		return ""
	case g.isBIFF8:
		return r.unicode(length)
	}

	raw := r.bytes(length)
	// Programs write UTF-8 whatever they declare.
	if utf8.Valid(raw) {
		return string(raw)
	}
	decoded, err := g.codePage.NewDecoder().Bytes(raw)
	r.fail(err)
	return string(decoded)
}

func (g *xlsGlobals) readFormat(r *recordReader) {
	id := r.uint16()
	readLength := r.uint8
	if g.isBIFF8 {
		readLength = r.uint16
	}
	g.formats[id] = parseNumberFormat(g.text(r, readLength()))
}

func (g *xlsGlobals) readSheetEntry(r *recordReader) {
	const stateBits, worksheet = 3, 0
	start := int64(r.uint32())
	hidden := r.uint8()&stateBits != 0
	kind := r.uint8()
	name := g.text(r, r.uint8())

	switch {
	case len(g.sheets) == maxSheets:
		r.fail(errTooManySheets)
	case kind == worksheet:
		g.sheets = append(g.sheets, xlsSheetEntry{name: name, hidden: hidden, start: start})
	}
}

// readSharedStrings puts them on disk, since they can be most of the file.
func (g *xlsGlobals) readSharedStrings(r *recordReader) error {
	if g.texts != nil {
		return errors.New("it has two tables of texts")
	}
	r.skip(4) // How often they are used.
	count := int(r.uint32())

	var err error
	g.texts, err = spool.Write(func(to io.Writer) error {
		end := 0
		// Some programs count more texts than they write.
		for len(g.textEnds) < count && r.isContinued() {
			if len(g.textEnds) == maxSharedStrings {
				return errTooManyTexts
			}
			size, err := io.WriteString(to, r.unicode(r.uint16()))
			if err != nil {
				return err
			}
			end += size
			g.textEnds = append(g.textEnds, uint32(end))
		}
		return nil
	})
	return err
}

func (g *xlsGlobals) sharedString(index uint32) (string, error) {
	if int64(index) >= int64(len(g.textEnds)) {
		return "", errors.New("a cell's text is missing")
	}
	var start uint32
	if index > 0 {
		start = g.textEnds[index-1]
	}
	text := make([]byte, g.textEnds[index]-start)
	if len(text) == 0 {
		return "", nil
	}
	_, err := g.texts.ReadAt(text, int64(start))
	return string(text), err
}

func (g *xlsGlobals) numberValue(number float64, style int) value {
	if style >= len(g.styles) {
		return numberValue(number)
	}
	return g.formats.byID(g.styles[style]).read(number, g.from1904)
}
