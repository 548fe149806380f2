package table

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"slices"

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
	// alsoNamed are the formats that an uploader may call it by mistake. It is read as what it is.
	alsoNamed []jisrv1.Format

	// Exactly one of these is set. A binary format is known by its bytes, and any other by how
	// its text starts, as UTF-8.
	matchesBytes func(content *io.SectionReader) bool
	matchesText  func(start []byte) bool

	// Exactly one of these is set: for a workbook, for rows of text, or for a list.
	openWorkbook func(f *File) (workbook, error)
	textGrids    func(f *File) ([]grid, error)
	readList     func(text io.Reader, emit func(*RawRow) error) error
}

// formats returns them in order of precedence: the first to match a file reads it.
func formats() []format {
	const (
		csv  = jisrv1.Format_FORMAT_CSV
		html = jisrv1.Format_FORMAT_HTML
		json = jisrv1.Format_FORMAT_JSON
		ods  = jisrv1.Format_FORMAT_ODS
		xls  = jisrv1.Format_FORMAT_XLS
		xlsx = jisrv1.Format_FORMAT_XLSX
		xml  = jisrv1.Format_FORMAT_XML
	)
	anyTable := []jisrv1.Format{csv, html, ods, xls, xlsx}
	anyTableOrXML := append([]jisrv1.Format{xml}, anyTable...)

	return []format{
		{id: ods, alsoNamed: anyTable, matchesBytes: isODS, openWorkbook: openODS},
		{id: xlsx, alsoNamed: anyTable, matchesBytes: isZip, openWorkbook: openXLSX},
		{id: xls, alsoNamed: anyTable, matchesBytes: isXLS, openWorkbook: openXLS},
		{id: json, matchesText: jsonStart.Match, readList: readJSON},
		{id: xls, alsoNamed: anyTableOrXML, matchesText: spreadsheetMLStart.Match, openWorkbook: openSpreadsheetML},
		{id: html, alsoNamed: anyTable, matchesText: looksLikeHTML, openWorkbook: openHTML},
		{id: xml, matchesText: xmlStart.Match, readList: readXML},
		// Many systems save separated text under the name .xls.
		{id: csv, alsoNamed: []jisrv1.Format{xls}, matchesText: looksLikeCSV, textGrids: csvGrids},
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

func (f format) isBinary() bool {
	return f.matchesBytes != nil
}

// settleFormat goes by the uploader's word, then the file's looks, then the default.
func (f *File) settleFormat(options *batch.Options) error {
	apparent, err := f.apparentFormat(options)
	if err != nil {
		return err
	}
	f.format, err = chooseFormat(apparent, cmp.Or(options.Format, apparent.id, options.DefaultFormat))
	if err != nil {
		return err
	}
	options.Format = f.format.id
	if f.format.isBinary() {
		options.Encoding = "utf-8"
	}
	if f.format.openWorkbook == nil {
		return nil
	}

	f.book, err = f.format.openWorkbook(f)
	if err != nil {
		return err
	}
	return f.checkHiddenSheets()
}

func chooseFormat(apparent format, id jisrv1.Format) (format, error) {
	named := formatByID(id)
	switch {
	case named.id == 0:
		return format{}, fmt.Errorf("there is no reader for %v", id)
	case apparent.id == id || slices.Contains(apparent.alsoNamed, id):
		return apparent, nil
	case apparent.isBinary() || named.isBinary():
		looks := cmp.Or(enum.Name(apparent.id), "plain text")
		return format{}, unreadable("it is not %s, but looks like %s", enum.Name(id), looks)
	}
	// Text is left to its own parser, which can name the line at fault.
	return named, nil
}

// apparentFormat returns what the file looks like, which is the zero format for text
// of no known kind. To look at text, it has to settle the encoding.
func (f *File) apparentFormat(options *batch.Options) (format, error) {
	start, err := head(f.bytes(), signatureBytes)
	if err != nil {
		return format{}, err
	}
	for _, each := range formats() {
		if each.isBinary() && each.matchesBytes(f.bytes()) {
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
		if !each.isBinary() && each.matchesText(sample) {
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
	case oldWorkbookStart.Match(start):
		return errTooOld
	case bytes.HasPrefix(start, []byte("MIME-Version:")):
		return unreadable("it is a web archive. Open it in a spreadsheet and save it as .xlsx")
	case bytes.HasPrefix(start, []byte("%PDF")):
		return unreadable("it is a PDF. Upload a spreadsheet, JSON or XML")
	}
	return nil
}
