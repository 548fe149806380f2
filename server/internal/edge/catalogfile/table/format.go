package table

import (
	"bytes"
	"cmp"
	"fmt"
	"io"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
)

// How much of a file is looked at to tell its format.
const (
	signatureBytes = 128
	sampleBytes    = 4 << 10
)

// format is one kind of file that can be read.
type format struct {
	id jisrv1.Format
	// matches reports whether a file that starts so looks like this format. A workbook
	// is shown the bytes as they are, and any other format the text as UTF-8.
	matches func(start []byte) bool

	// Exactly one of these is set: for a workbook, for rows of text, or for a list.
	openWorkbook func(content *io.SectionReader) (workbook, error)
	textGrids    func(f *File) ([]grid, error)
	readList     func(text io.Reader, emit func(*RawRow) error) error
}

// workbook is an open spreadsheet.
type workbook interface {
	// sheets returns the likeliest to hold the products first.
	sheets() []grid
	close()
}

// formats returns them in order of precedence: the first to match a file reads it.
func formats() []format {
	return []format{
		{id: jisrv1.Format_FORMAT_XLSX, matches: isZip, openWorkbook: openXLSX},
		{id: jisrv1.Format_FORMAT_JSON, matches: jsonStart.Match, readList: readJSON},
		{id: jisrv1.Format_FORMAT_XML, matches: xmlStart.Match, readList: readXML},
		{id: jisrv1.Format_FORMAT_CSV, matches: looksLikeCSV, textGrids: csvGrids},
	}
}

// formatByID returns the zero format for an id that none has.
func formatByID(id jisrv1.Format) format {
	for _, each := range formats() {
		if each.id == id {
			return each
		}
	}
	return format{}
}

func (f format) isWorkbook() bool {
	return f.openWorkbook != nil
}

// settleFormat goes by the uploader's word, then the file's looks, then the default.
func (f *File) settleFormat(options *batch.Options) error {
	apparent, err := f.apparentFormat(options)
	if err != nil {
		return err
	}
	options.Format = cmp.Or(options.Format, apparent.id, options.DefaultFormat)
	f.format = formatByID(options.Format)

	// Text is left to its own parser, which can name the line at fault.
	bothText := !apparent.isWorkbook() && !f.format.isWorkbook()
	if apparent.id != options.Format && !bothText {
		looks := cmp.Or(enum.Name(apparent.id), "plain text")
		return unreadable("it is not %s, but looks like %s", enum.Name(options.Format), looks)
	}
	if f.format.id == 0 {
		return fmt.Errorf("there is no reader for %v", options.Format)
	}
	if !f.format.isWorkbook() {
		return nil
	}

	options.Encoding = "utf-8"
	f.book, err = f.format.openWorkbook(f.bytes())
	return err
}

// apparentFormat returns what the file looks like, which is the zero format for text
// of no known kind. To look at text, it has to settle the encoding.
func (f *File) apparentFormat(options *batch.Options) (format, error) {
	start, err := head(f.bytes(), signatureBytes)
	if err != nil {
		return format{}, err
	}
	for _, each := range formats() {
		if each.isWorkbook() && each.matches(start) {
			return each, nil
		}
	}
	if err := checkMayBeText(start); err != nil {
		return format{}, err
	}

	if err := f.settleEncoding(options); err != nil {
		return format{}, err
	}
	sample, err := head(f.text(), sampleBytes)
	if err != nil {
		return format{}, err
	}
	for _, each := range formats() {
		if !each.isWorkbook() && each.matches(sample) {
			return each, nil
		}
	}
	return format{}, nil
}

// checkMayBeText refuses by name the files that people upload and no format reads.
func checkMayBeText(start []byte) error {
	switch {
	case len(start) == 0:
		return unreadable("it is empty")
	case bytes.HasPrefix(start, []byte("\xd0\xcf\x11\xe0")):
		return unreadable("it is an old .xls workbook, or one with a password. " +
			"Save it as .xlsx with none, or as CSV UTF-8")
	case bytes.HasPrefix(start, []byte("%PDF")):
		return unreadable("it is a PDF. Upload a spreadsheet, JSON or XML")
	}
	return nil
}
