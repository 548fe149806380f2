// Package catalogfile reads and writes catalog files. Reading is a stream, in
// three steps: a format yields records of named cells, a layout gathers records
// into drafts of products, and each draft's cells are then read as values.
package catalogfile

import (
	"io"
	"iter"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
)

// Reader implements batch.Reader.
type Reader struct{}

// Survey settles how to read a file and counts its products, or says why it
// cannot be read.
func (Reader) Survey(file *io.SectionReader, options *batch.Options) (int, []fault.Warning, error) {
	if err := CheckColumnMap(options.ColumnMap); err != nil {
		return 0, nil, err
	}
	s, err := open(file, options)
	if err != nil {
		return 0, nil, err
	}
	defer s.close()
	count := 0
	err = s.drafts(func(d *draft) error {
		count++
		d.countMarks(&options.Marks)
		return nil
	})
	if err == nil && count == 0 {
		err = errNoProducts
	}
	return count, s.warnings, err
}

// Rows yields a file's products.
func (Reader) Rows(file *io.SectionReader, options batch.Options) iter.Seq2[*batch.Row, error] {
	return func(yield func(*batch.Row, error) bool) {
		err := eachDraft(file, &options, func(d *draft) error {
			if !yield(d.build(&options), nil) {
				return errStop
			}
			return nil
		})
		if err != nil && !isStop(err) {
			yield(nil, err)
		}
	}
}

func eachDraft(file *io.SectionReader, options *batch.Options, emit func(*draft) error) error {
	s, err := open(file, options)
	if err != nil {
		return err
	}
	defer s.close()
	return s.drafts(emit)
}

var errNoProducts = fault.New(fault.Invalid, "The file has no products.")

func unreadable(line int, format string, args ...any) error {
	return fault.New(fault.Invalid, "The file cannot be read: "+format+", on line %d.", append(args, line)...)
}

func unusable(format string, args ...any) error {
	return fault.New(fault.Invalid, "The file cannot be read: "+strings.TrimSuffix(format, ".")+".", args...)
}
