package catalogfile

import (
	"archive/zip"
	"bufio"
	"encoding/xml"
	"errors"
	"io"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/spool"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
)

const (
	maxUnzippedBytes = 250 << 20
	// excelize holds a smaller part in memory, and streams a larger from disk.
	maxPartInMemory = 2 << 20
	// These bound what excelize holds for even a streamed part.
	maxParts         = 32
	maxSharedStrings = 1_000_000
	maxRowXML        = 2 * maxRecordBytes
)

// workbook is an open XLSX file.
type workbook struct {
	*excelize.File
	// slim has only the parts that hold cells: excelize would load pictures too.
	slim *spool.File
}

func openWorkbook(file *io.SectionReader) (*workbook, error) {
	archive, err := zip.NewReader(file, file.Size())
	if err != nil {
		return nil, damaged("the workbook", err)
	}
	parts, err := partsToRead(archive)
	if err != nil {
		return nil, err
	}
	book := &workbook{}
	book.slim, err = spool.WriteNamed(func(to io.Writer) error {
		slim := zip.NewWriter(to)
		for _, part := range parts {
			if err := errors.Join(checkPart(part), slim.Copy(part)); err != nil {
				return err
			}
		}
		return slim.Close()
	})
	if err == nil {
		book.File, err = excelize.OpenFile(book.slim.Name(), excelize.Options{UnzipSizeLimit: maxUnzippedBytes, UnzipXMLSizeLimit: maxPartInMemory})
	}
	if err != nil {
		book.close()
		return nil, damaged("the workbook", err)
	}
	book.dropNumberFormats()
	return book, nil
}

func (b *workbook) close() {
	if b != nil {
		if b.File != nil {
			_ = b.Close()
		}
		b.slim.Close()
	}
}

// partsToRead can go by declared sizes, since archive/zip fails a part that runs past its own.
func partsToRead(archive *zip.Reader) (parts []*zip.File, err error) {
	var size uint64
	sheets := 0
	for _, part := range archive.File {
		if size += min(part.UncompressedSize64, maxUnzippedBytes+1); size > maxUnzippedBytes {
			return nil, fault.New(fault.TooLarge, "The workbook unzips to more than the limit of 250 MiB.")
		}
		name := strings.ToLower(strings.ReplaceAll(part.Name, `\`, "/"))
		structure := []string{"[content_types].xml", "_rels/.rels", "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/styles.xml"}
		isSheet := strings.HasPrefix(name, "xl/worksheets/sheet")
		small := part.UncompressedSize64 <= maxPartInMemory
		if isSheet || name == "xl/sharedstrings.xml" || small && (slices.Contains(structure, name) || path.Dir(name) == "xl/worksheets") {
			parts = append(parts, part)
		}
		if path.Dir(name) == "xl/worksheets" {
			sheets++
		}
	}
	switch {
	case sheets == 0:
		return nil, unusable("it is a zip archive, but no .xlsx workbook. Unzip it, or save it as .xlsx")
	case len(parts) > maxParts:
		return nil, unusable("the workbook has too many sheets. Save the products' sheet by itself")
	}
	return parts, nil
}

// checkPart reads a part through, since excelize takes broken XML for the end of
// a sheet, and sets no limit on a row.
func checkPart(part *zip.File) error {
	text, err := part.Open()
	if err != nil {
		return err
	}
	defer text.Close()
	budget := &io.LimitedReader{R: text, N: maxRowXML}
	decoder := xml.NewDecoder(bufio.NewReader(budget))
	// A formula awaits its value, unless that is text, which may be empty.
	awaiting, isText, inValue := false, false, false
	for depth, texts := 0, 0; ; {
		token, err := decoder.Token()
		switch {
		case budget.N <= 0:
			return unusable("the workbook has a row of more than the limit of 2 MiB")
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		}
		switch token := token.(type) {
		case xml.CharData:
			awaiting = awaiting && !inValue
		case xml.EndElement:
			if depth, inValue = depth-1, false; awaiting && token.Name.Local == "c" {
				return unusable("the workbook has formulas that were never calculated. Open it in a spreadsheet and save it")
			}
		case xml.StartElement:
			switch token.Name.Local {
			case "c":
				awaiting, isText = false, slices.Contains(token.Attr, xml.Attr{Name: xml.Name{Local: "t"}, Value: "str"})
			case "f":
				awaiting = !isText && depth == 4
			case "v":
				inValue = true
			}
			if depth++; depth > valid.MaxDepth {
				return unusable("it nests deeper than the limit of %d levels", valid.MaxDepth)
			}
			if depth <= 3 && token.Name.Local != "r" {
				budget.N = maxRowXML
			}
			if token.Name.Local == "si" {
				if texts++; texts > maxSharedStrings {
					return unusable("the workbook has more than the limit of 1,000,000 distinct texts")
				}
			}
		}
	}
}

var zeroPadding = regexp.MustCompile(`^00+$`)

// dropNumberFormats makes a number read as its value, even a price that is shown
// rounded or as a date. Padding with zeros stays: that is how a barcode is typed.
func (b *workbook) dropNumberFormats() {
	if b.Styles == nil || b.Styles.CellXfs == nil {
		return
	}
	padded := map[int]bool{}
	if b.Styles.NumFmts != nil {
		for _, format := range b.Styles.NumFmts.NumFmt {
			padded[format.NumFmtID] = zeroPadding.MatchString(format.FormatCode)
		}
	}
	for i, style := range b.Styles.CellXfs.Xf {
		if style.NumFmtID == nil || !padded[*style.NumFmtID] {
			b.Styles.CellXfs.Xf[i].NumFmtID = new(-1)
		}
	}
}

// sheets returns the rows of each sheet, the hidden ones last.
func (b *workbook) sheets() (all []rows) {
	for _, hidden := range []bool{false, true} {
		for _, name := range b.GetSheetList() {
			if visible, _ := b.GetSheetVisible(name); visible != hidden {
				all = append(all, func(emit func(int, []string, error) error) error { return b.readSheet(name, emit) })
			}
		}
	}
	return all
}

func (b *workbook) readSheet(name string, emit func(int, []string, error) error) error {
	sheet, err := b.Rows(name)
	if err != nil {
		return damaged("the workbook", err)
	}
	defer sheet.Close()
	for line := 1; sheet.Next(); line++ {
		texts, err := sheet.Columns()
		if err != nil {
			return damaged("the workbook", err)
		}
		size := 0
		for _, text := range texts {
			size += len(text)
		}
		var problem error
		if size > maxRecordBytes || len(texts) > maxColumns {
			texts, problem = texts[:min(len(texts), maxColumns)], errRecordTooLarge
		}
		if err := emit(line, texts, problem); err != nil {
			return err
		}
	}
	if err := sheet.Error(); err != nil {
		return damaged("the workbook", err)
	}
	return nil
}
