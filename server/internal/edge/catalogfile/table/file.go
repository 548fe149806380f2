// Package table turns the bytes of a file into rows of named cells. It knows
// encodings and formats, and nothing of what a product is.
//
// A file is one of two kinds. A list (JSON, XML) has elements that name their own
// cells. A grid (CSV, a workbook's sheet) does not say which row is its header, nor
// even which separator it has, so [File.FindTables] offers each possible [Table] and
// the caller picks those whose header it knows. [File.EachRow] then reads either kind.
//
// To add a format, add one file like csv.go or ods.go, and name it in formats.
package table

import (
	"compress/gzip"
	"errors"
	"io"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/spool"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
)

const gzipSignature = "\x1f\x8b"

// File is an open file, which can be read through any number of times.
type File struct {
	// Warnings are about the file as a whole.
	Warnings []fault.Warning

	content  *io.SectionReader
	format   format
	encoding string
	// inflated holds the content of a file that came gzipped.
	inflated *spool.File
	// book is nil unless the format is a workbook's.
	book workbook
}

// Open settles the format and the encoding where the options leave them open, and
// writes them there. The caller closes the file.
func Open(content *io.SectionReader, options *batch.Options) (*File, error) {
	f := &File{content: content}
	if err := f.inflate(); err != nil {
		return nil, err
	}
	if err := f.settleFormat(options); err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}

// Close removes what the file keeps on disk.
func (f *File) Close() {
	if f.book != nil {
		f.book.close()
	}
	f.inflated.Close()
}

// IsList reports whether the file's rows name their own cells, so that it has no header to find.
func (f *File) IsList() bool {
	return f.format.readList != nil
}

// EachRow calls emit for each data row, numbered from 1: those of a list, or else
// those of the tables.
func (f *File) EachRow(tables []*Table, emit func(*RawRow) error) error {
	count := 0
	numbered := func(row *RawRow) error {
		count++
		if count > batch.MaxRows {
			return errTooManyRows
		}
		row.Number = count
		row.checkText()
		return emit(row)
	}

	if f.IsList() {
		return f.format.readList(f.text(), numbered)
	}
	for _, t := range tables {
		if err := t.eachRow(numbered); err != nil {
			return err
		}
	}
	return nil
}

// FirstRow returns the first row of a list, or nil if it has none.
func (f *File) FirstRow() (*RawRow, error) {
	var first *RawRow
	err := f.EachRow(nil, func(row *RawRow) error {
		first = row
		return errStop
	})
	if err != nil && !errors.Is(err, errStop) {
		return nil, err
	}
	return first, nil
}

// bytes returns the content from its start.
func (f *File) bytes() *io.SectionReader {
	return io.NewSectionReader(f.content, 0, f.content.Size())
}

// head returns up to size bytes.
func head(from io.Reader, size int64) ([]byte, error) {
	return io.ReadAll(io.LimitReader(from, size))
}

// startsWith is false too if the content cannot be read, which its reader then reports.
func startsWith(content io.ReaderAt, signature string) bool {
	start := make([]byte, len(signature))
	size, _ := content.ReadAt(start, 0)
	return string(start[:size]) == signature
}

// inflate replaces gzipped content with what it holds.
func (f *File) inflate() error {
	start, err := head(f.bytes(), int64(len(gzipSignature)))
	if err != nil {
		return err
	}
	if string(start) != gzipSignature {
		return nil
	}

	inflated, err := spool.Write(func(to io.Writer) error { return gunzip(to, f.bytes()) })
	if err != nil {
		return damaged("its gzip", err)
	}
	f.inflated = inflated
	f.content = inflated.SectionReader
	return nil
}

func gunzip(to io.Writer, from io.Reader) error {
	plain, err := gzip.NewReader(from)
	if err != nil {
		return err
	}
	size, err := io.Copy(to, io.LimitReader(plain, batch.MaxBytes+1))
	if size > batch.MaxBytes {
		// Whether or not it is damaged too.
		return batch.ErrTooLarge
	}
	return err
}
