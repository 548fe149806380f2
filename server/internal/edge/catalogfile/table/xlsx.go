package table

import (
	"archive/zip"
	"errors"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/jisr-hub/jisr/server/internal/base/spool"
)

const (
	// excelize holds a smaller part in memory, and streams a larger from disk.
	maxPartInMemory = 2 << 20
	// maxParts bounds what excelize holds for even the streamed ones.
	maxParts = 32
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

func isZip(content *io.SectionReader) bool {
	return startsWith(content, "PK\x03\x04")
}

// openZip can go by declared sizes, since archive/zip fails a part that runs past its own.
func openZip(content *io.SectionReader) (*zip.Reader, error) {
	archive, err := zip.NewReader(content, content.Size())
	if err != nil {
		return nil, damagedWorkbook(err)
	}
	var size uint64
	for _, part := range archive.File {
		// The min keeps the sum from overflowing.
		size += min(part.UncompressedSize64, maxUnzippedBytes+1)
		if size > maxUnzippedBytes {
			return nil, errUnzipsTooLarge
		}
	}
	return archive, nil
}

// xlsxBook is an open XLSX file.
type xlsxBook struct {
	excel *excelize.File
	// slim has only the parts that hold cells: excelize would load pictures too.
	slim     *spool.File
	notes    xlsxNotes
	from1904 bool
}

func openXLSX(f *File) (workbook, error) {
	archive, err := openZip(f.bytes())
	if err != nil {
		return nil, err
	}
	parts, err := partsToRead(archive)
	if err != nil {
		return nil, err
	}
	notes := xlsxNotes{targets: map[string]string{}, merges: map[string][]merge{}}
	slim, err := spool.WriteNamed(func(to io.Writer) error { return copyParts(to, parts, &notes) })
	if err != nil {
		return nil, damagedWorkbook(err)
	}

	book := &xlsxBook{slim: slim, notes: notes}
	limits := excelize.Options{UnzipSizeLimit: maxUnzippedBytes, UnzipXMLSizeLimit: maxPartInMemory}
	book.excel, err = excelize.OpenFile(slim.Name(), limits)
	if err != nil {
		book.close()
		return nil, damagedWorkbook(err)
	}
	properties, err := book.excel.GetWorkbookProps()
	if err != nil {
		book.close()
		return nil, damagedWorkbook(err)
	}
	book.from1904 = properties.Date1904 != nil && *properties.Date1904
	if err := book.replaceNumberFormats(); err != nil {
		book.close()
		return nil, damagedWorkbook(err)
	}
	return book, nil
}

func (b *xlsxBook) close() {
	if b.excel != nil {
		_ = b.excel.Close()
	}
	b.slim.Close()
}

func partsToRead(archive *zip.Reader) ([]*zip.File, error) {
	var parts []*zip.File
	hasSheet := false
	for _, part := range archive.File {
		name := partName(part.Name)
		if isNeededPart(name, part.UncompressedSize64) {
			parts = append(parts, part)
		}
		if path.Dir(name) == sheetsFolder {
			hasSheet = true
		}
	}

	if !hasSheet {
		return nil, unreadable("it is a zip archive, but no .xlsx or .ods workbook. Unzip it, or save it as .xlsx")
	}
	if len(parts) > maxParts {
		return nil, errTooManySheets
	}
	return parts, nil
}

// partName folds the spellings of a path in the archive.
func partName(written string) string {
	return strings.ToLower(strings.ReplaceAll(written, `\`, "/"))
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
func copyParts(to io.Writer, parts []*zip.File, notes *xlsxNotes) error {
	archive := zip.NewWriter(to)
	for _, part := range parts {
		checkErr := checkPart(part, notes)
		copyErr := archive.Copy(part)
		if err := errors.Join(checkErr, copyErr); err != nil {
			return err
		}
	}
	return archive.Close()
}

func (b *xlsxBook) sheets() []*sheet {
	var sheets []*sheet
	for _, entry := range b.excel.WorkBook.Sheets.Sheet {
		sheets = append(sheets, &sheet{
			name:   entry.Name,
			hidden: entry.State != "" && entry.State != "visible",
			merges: b.notes.merges[b.notes.targets[entry.ID]],
			cells:  func(emit func(gridRow) error) error { return b.readSheet(entry.Name, emit) },
		})
	}
	return sheets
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
		if err := emit(b.typedRow(line, texts)); err != nil {
			return err
		}
	}
	if err := rows.Error(); err != nil {
		return damagedWorkbook(err)
	}
	return nil
}
