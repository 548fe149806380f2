package table

import (
	"archive/zip"
	"bytes"
	"errors"
	"io"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/spool"
)

const (
	maxUnzippedBytes = 250 << 20
	// excelize holds a smaller part in memory, and streams a larger from disk.
	maxPartInMemory = 2 << 20
	// These bound what excelize holds for even a streamed part.
	maxParts         = 32
	maxSharedStrings = 1_000_000
	maxRowXML        = 2 * maxRowBytes
)

const sheetsFolder = "xl/worksheets"

// structureParts tie the sheets into a workbook.
var structureParts = []string{
	"[content_types].xml",
	"_rels/.rels",
	"xl/workbook.xml",
	"xl/_rels/workbook.xml.rels",
	"xl/styles.xml",
}

func isZip(start []byte) bool {
	return bytes.HasPrefix(start, []byte("PK\x03\x04"))
}

// xlsxBook is an open XLSX file.
type xlsxBook struct {
	excel *excelize.File
	// slim has only the parts that hold cells: excelize would load pictures too.
	slim *spool.File
}

func openXLSX(content *io.SectionReader) (workbook, error) {
	archive, err := zip.NewReader(content, content.Size())
	if err != nil {
		return nil, damagedWorkbook(err)
	}
	parts, err := partsToRead(archive)
	if err != nil {
		return nil, err
	}
	slim, err := spool.WriteNamed(func(to io.Writer) error { return copyParts(to, parts) })
	if err != nil {
		return nil, damagedWorkbook(err)
	}

	book := &xlsxBook{slim: slim}
	limits := excelize.Options{UnzipSizeLimit: maxUnzippedBytes, UnzipXMLSizeLimit: maxPartInMemory}
	book.excel, err = excelize.OpenFile(slim.Name(), limits)
	if err != nil {
		book.close()
		return nil, damagedWorkbook(err)
	}
	book.dropNumberFormats()
	return book, nil
}

func damagedWorkbook(err error) error {
	return damaged("the workbook", err)
}

func (b *xlsxBook) close() {
	if b.excel != nil {
		_ = b.excel.Close()
	}
	b.slim.Close()
}

// partsToRead can go by declared sizes, since archive/zip fails a part that runs past its own.
func partsToRead(archive *zip.Reader) ([]*zip.File, error) {
	var parts []*zip.File
	var size uint64
	hasSheet := false
	for _, part := range archive.File {
		// The min keeps the sum from overflowing.
		size += min(part.UncompressedSize64, maxUnzippedBytes+1)
		if size > maxUnzippedBytes {
			return nil, fault.New(fault.TooLarge, "The workbook unzips to more than the limit of 250 MiB.")
		}

		name := strings.ToLower(strings.ReplaceAll(part.Name, `\`, "/"))
		if isNeededPart(name, part.UncompressedSize64) {
			parts = append(parts, part)
		}
		if path.Dir(name) == sheetsFolder {
			hasSheet = true
		}
	}

	if !hasSheet {
		return nil, unreadable("it is a zip archive, but no .xlsx workbook. Unzip it, or save it as .xlsx")
	}
	if len(parts) > maxParts {
		return nil, unreadable("the workbook has too many sheets. Save the products' sheet by itself")
	}
	return parts, nil
}

func isNeededPart(name string, size uint64) bool {
	canBeStreamed := strings.HasPrefix(name, sheetsFolder+"/sheet") || name == "xl/sharedstrings.xml"
	if canBeStreamed {
		return true
	}
	if size > maxPartInMemory {
		return false
	}
	return slices.Contains(structureParts, name) || path.Dir(name) == sheetsFolder
}

// copyParts writes a zip archive of these parts, and checks each.
func copyParts(to io.Writer, parts []*zip.File) error {
	archive := zip.NewWriter(to)
	for _, part := range parts {
		checkErr := checkPart(part)
		copyErr := archive.Copy(part)
		if err := errors.Join(checkErr, copyErr); err != nil {
			return err
		}
	}
	return archive.Close()
}

var zeroPadding = regexp.MustCompile(`^00+$`)

// dropNumberFormats makes a number read as its value, even a price that is shown
// rounded or as a date. Padding with zeros stays: that is how a barcode is typed.
func (b *xlsxBook) dropNumberFormats() {
	const noFormat = -1
	styles := b.excel.Styles
	if styles == nil || styles.CellXfs == nil {
		return
	}

	padded := map[int]bool{}
	if styles.NumFmts != nil {
		for _, custom := range styles.NumFmts.NumFmt {
			padded[custom.NumFmtID] = zeroPadding.MatchString(custom.FormatCode)
		}
	}
	for i, style := range styles.CellXfs.Xf {
		if style.NumFmtID == nil || !padded[*style.NumFmtID] {
			styles.CellXfs.Xf[i].NumFmtID = new(noFormat)
		}
	}
}

// sheets returns the hidden ones last.
func (b *xlsxBook) sheets() []grid {
	var shown, hidden []grid
	for _, name := range b.excel.GetSheetList() {
		sheet := func(emit func(gridRow) error) error { return b.readSheet(name, emit) }
		if visible, _ := b.excel.GetSheetVisible(name); visible {
			shown = append(shown, sheet)
		} else {
			hidden = append(hidden, sheet)
		}
	}
	return append(shown, hidden...)
}

func (b *xlsxBook) readSheet(name string, emit func(gridRow) error) error {
	rows, err := b.excel.Rows(name)
	if err != nil {
		return damagedWorkbook(err)
	}
	defer rows.Close()

	for line := 1; rows.Next(); line++ {
		texts, err := rows.Columns()
		if err != nil {
			return damagedWorkbook(err)
		}
		if err := emit(limitedRow(line, texts)); err != nil {
			return err
		}
	}
	if err := rows.Error(); err != nil {
		return damagedWorkbook(err)
	}
	return nil
}

// limitedRow returns a sheet's row, failed if it is past the limits.
func limitedRow(line int, texts []string) gridRow {
	size := 0
	for _, text := range texts {
		size += len(text)
	}
	if size > maxRowBytes || len(texts) > maxColumns {
		return gridRow{line: line, texts: texts[:min(len(texts), maxColumns)], problem: errRowTooLarge}
	}
	return gridRow{line: line, texts: texts}
}
