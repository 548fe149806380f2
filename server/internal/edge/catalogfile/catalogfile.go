// Package catalogfile reads uploaded catalog files. It joins two packages: table
// knows formats and nothing of products, and layout knows products and nothing of
// bytes. Package export writes files, and field names the columns for it and layout.
// Package guess tells layout what the columns of a shop's own sheet hold.
//
// Reading is a stream. One row passes through these stages, in this order:
//
//  1. [table.RawRow]: cells under the file's own column names, whatever its format and encoding.
//  2. layout.mappedRow: those cells sorted into fields, by a platform's names or a sheet's plan.
//  3. layout.variant: a mapped row that can be sold, with the parent row that has what it lacks.
//  4. [layout.TextProduct]: all that the file says of one product, still as text.
//  5. [batch.Row]: that text read as prices, counts and flags, with its warnings or its error.
//
// The canonical layout has no parents, and goes from stage 1 straight to stage 4.
package catalogfile

import (
	"errors"
	"io"
	"iter"
	"slices"

	"github.com/jisr-hub/jisr/server/internal/core/batch"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/export"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/layout"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

// errStop ends a pass over a file early.
var errStop = errors.New("stop reading")

// Reader implements batch.Reader.
type Reader struct{}

// Survey settles how to read a file and counts its products, or says why it
// cannot be read.
func (Reader) Survey(content *io.SectionReader, options *batch.Options) (batch.Survey, error) {
	if err := layout.CheckMaps(options); err != nil {
		return batch.Survey{}, err
	}

	count := 0
	survey, err := eachProduct(content, options, func(product *layout.TextProduct) error {
		count++
		product.CountMarks(&options.Marks)
		return nil
	})
	if err != nil {
		return batch.Survey{}, err
	}
	if count == 0 {
		return batch.Survey{}, layout.ErrNoProducts
	}
	survey.Rows = count
	return survey, nil
}

// Rows yields a file's products.
func (Reader) Rows(content *io.SectionReader, options batch.Options) iter.Seq2[*batch.Row, error] {
	return func(yield func(*batch.Row, error) bool) {
		_, err := eachProduct(content, &options, func(product *layout.TextProduct) error {
			if !yield(product.Parse(), nil) {
				return errStop
			}
			return nil
		})
		if err != nil && !errors.Is(err, errStop) {
			yield(nil, err)
		}
	}
}

// WriteRefused writes the rows that have a reason, by number, as an [export.Report].
func (Reader) WriteRefused(
	to io.Writer,
	content *io.SectionReader,
	options batch.Options,
	reasons map[int]string,
) error {
	report := export.NewReport(to, options.Currency)
	_, err := eachProduct(content, &options, func(product *layout.TextProduct) error {
		reason, refused := reasons[product.Number]
		if !refused {
			return nil
		}
		return report.Add(product, reason)
	})
	return err
}

// eachProduct reads a file through, and returns what it learnt of it as a whole.
// It settles the format, encoding and layout where the options leave them open.
func eachProduct(
	content *io.SectionReader,
	options *batch.Options,
	emit func(*layout.TextProduct) error,
) (batch.Survey, error) {
	file, err := table.Open(content, options)
	if err != nil {
		return batch.Survey{}, err
	}
	defer file.Close()

	source, err := layout.Recognise(file, options)
	if err != nil {
		return batch.Survey{}, err
	}
	if err := source.EachProduct(emit); err != nil {
		return batch.Survey{}, err
	}
	return batch.Survey{
		Warnings: slices.Concat(file.Warnings, source.Warnings),
		Columns:  source.Columns,
		Sheets:   source.Sheets(),
	}, nil
}
