package catalogfile

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"errors"
	"io"
	"regexp"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/spool"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
)

const (
	formatJSON = jisrv1.Format_FORMAT_JSON
	formatCSV  = jisrv1.Format_FORMAT_CSV
	formatXML  = jisrv1.Format_FORMAT_XML
	formatXLSX = jisrv1.Format_FORMAT_XLSX
)

// source is an open file, which can be read through any number of times.
type source struct {
	*batch.Options
	file     *io.SectionReader
	inflated *spool.File
	book     *workbook
	// table is set for a CSV or a workbook.
	table      *table
	moreSheets []*table
	platform   *platform // nil for the canonical layout
	warnings   []fault.Warning
}

// open settles the format, encoding and layout where the options leave them open.
func open(file *io.SectionReader, options *batch.Options) (*source, error) {
	s := &source{Options: options, file: file}
	for _, step := range []func() error{s.inflate, s.settleFormat, s.settleLayout} {
		if err := step(); err != nil {
			s.close()
			return nil, err
		}
	}
	return s, nil
}

func (s *source) close() {
	s.book.close()
	s.inflated.Close()
}

func (s *source) bytes() *io.SectionReader { return io.NewSectionReader(s.file, 0, s.file.Size()) }

func head(from io.Reader, size int64) ([]byte, error) { return io.ReadAll(io.LimitReader(from, size)) }

func (s *source) inflate() error {
	start, err := head(s.bytes(), 2)
	if string(start) != "\x1f\x8b" {
		return err
	}
	s.inflated, err = spool.Write(func(to io.Writer) error {
		plain, err := gzip.NewReader(s.bytes())
		if err != nil {
			return err
		}
		size, err := io.Copy(to, io.LimitReader(plain, batch.MaxBytes+1))
		if size > batch.MaxBytes {
			return batch.ErrTooLarge
		}
		return err
	})
	if err != nil {
		return damaged("its gzip", err)
	}
	s.file = s.inflated.SectionReader
	return nil
}

// damaged blames the file for a failure to unpack it, unless the cause is known.
func damaged(what string, err error) error {
	if _, known := errors.AsType[*fault.Error](spool.NoRoom(err)); known {
		return spool.NoRoom(err)
	}
	return unusable("%s is damaged or cut short (%.100v)", what, err)
}

var (
	looksJSON = regexp.MustCompile(`^\s*(\[\s*[\[{\]]|\{\s*["}])`)
	looksXML  = regexp.MustCompile(`^\s*<[?!\pL]`)
	// hasJSONLine finds JSON under a comment or a Markdown fence, which is no table.
	hasJSONLine = regexp.MustCompile("^\\s*(//|/\\*|#|```).*\\s*[\\[{]")
	looksCSV    = regexp.MustCompile(`^\s*[^\s\[{<](?s:.*)[,;\t|]`)
)

func (s *source) settleFormat() error {
	start, err := head(s.bytes(), 8)
	var plainly jisrv1.Format
	switch {
	case err != nil:
		return err
	case len(start) == 0:
		return unusable("it is empty")
	case bytes.HasPrefix(start, []byte("\xd0\xcf\x11\xe0")):
		return unusable("it is an old .xls workbook, or one with a password. Save it as .xlsx with none, or as CSV UTF-8")
	case bytes.HasPrefix(start, []byte("%PDF")):
		return unusable("it is a PDF. Upload a spreadsheet, JSON or XML")
	case bytes.HasPrefix(start, []byte("PK\x03\x04")):
		plainly = formatXLSX
	default:
		if plainly, err = s.sniffText(); err != nil {
			return err
		}
	}
	if s.Format == 0 {
		s.Format = cmp.Or(plainly, s.DefaultFormat)
	}
	// Text is left to its own parser, which can name the line at fault.
	if plainly != s.Format && (plainly == formatXLSX || s.Format == formatXLSX) {
		return unusable("it is not %s, but looks like %s", enum.Name(s.Format), cmp.Or(enum.Name(plainly), "plain text"))
	}
	if s.Format == formatXLSX {
		s.Encoding = "utf-8"
		s.book, err = openWorkbook(s.bytes())
	}
	return err
}

func (s *source) sniffText() (jisrv1.Format, error) {
	if err := s.settleEncoding(); err != nil {
		return 0, err
	}
	start, err := head(s.text(), 4<<10)
	switch {
	case looksJSON.Match(start):
		return formatJSON, err
	case looksXML.Match(start):
		return formatXML, err
	case looksCSV.Match(start) && !hasJSONLine.Match(start):
		return formatCSV, err
	}
	return 0, err
}

// records calls emit for each data record, numbered from 1.
func (s *source) records(emit func(*record) error) error {
	count := 0
	numbered := func(r *record) error {
		if count++; count > batch.MaxRows {
			return fault.New(fault.Invalid, "The file has more than the limit of 50,000 rows. Split it into several uploads.")
		}
		r.number = count
		r.checkText()
		return emit(r)
	}
	switch s.Format {
	case formatXML:
		return readXML(s.text(), numbered)
	case formatJSON:
		return readJSON(s.text(), numbered)
	}
	for _, t := range append([]*table{s.table}, s.moreSheets...) {
		if err := t.records(numbered); err != nil {
			return err
		}
	}
	return nil
}

func (s *source) drafts(emit func(*draft) error) error {
	if s.platform != nil {
		return s.platform.read(s, emit)
	}
	return readCanonical(s, emit)
}
