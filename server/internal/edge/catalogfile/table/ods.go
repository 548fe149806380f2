package table

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"io"
	"slices"
)

const (
	odsContent  = "content.xml"
	odsManifest = "META-INF/manifest.xml"
)

func isODS(content *io.SectionReader) bool {
	if !isZip(content) {
		return false
	}
	archive, err := zip.NewReader(content, content.Size())
	if err != nil {
		return false
	}
	return partNamed(archive, odsContent) != nil || partNamed(archive, "encrypted-package") != nil
}

// partNamed returns nil if there is none.
func partNamed(archive *zip.Reader, name string) *zip.File {
	i := slices.IndexFunc(archive.File, func(part *zip.File) bool { return part.Name == name })
	if i < 0 {
		return nil
	}
	return archive.File[i]
}

func openODS(f *File) (workbook, error) {
	archive, err := openZip(f.bytes())
	if err != nil {
		return nil, err
	}
	part := partNamed(archive, odsContent)
	if part == nil || isEncryptedODS(archive) {
		return nil, errPassword
	}
	text, err := part.Open()
	if err != nil {
		return nil, damagedWorkbook(err)
	}
	defer text.Close()

	return storeBook(func(book *bookWriter) error {
		r := &odsReader{xml: newXMLWalker(text), book: book, hiddenStyles: map[string]bool{}}
		if err := r.xml.eachChild(r.readElement); err != nil {
			return err
		}
		if r.sheet == nil {
			return unreadable("it is an OpenDocument file, but no spreadsheet")
		}
		return nil
	})
}

// isEncryptedODS leaves a manifest that cannot be read alone, since the cells do not need it.
func isEncryptedODS(archive *zip.Reader) bool {
	part := partNamed(archive, odsManifest)
	if part == nil {
		return false
	}
	text, err := part.Open()
	if err != nil {
		return false
	}
	defer text.Close()

	manifest, _ := head(text, maxPartInMemory)
	return bytes.Contains(manifest, []byte("encryption-data"))
}

// odsReader reads the content of an OpenDocument spreadsheet.
type odsReader struct {
	xml  *xmlWalker
	book *bookWriter
	// hiddenStyles are those that hide a sheet. They come before the sheets.
	hiddenStyles map[string]bool

	sheet *storedSheet
	// line is that of the sheet's next row.
	line int
}

func (r *odsReader) readElement(tag xml.StartElement) error {
	switch tag.Name.Local {
	case "document-content", "automatic-styles", "body", "spreadsheet":
		return r.xml.eachChild(r.readElement)
	case "style":
		return r.readStyle(tag)
	case "table":
		return r.readSheet(tag)
	}
	return nil
}

func (r *odsReader) readStyle(style xml.StartElement) error {
	return r.xml.eachChild(func(tag xml.StartElement) error {
		if tag.Name.Local != "table-properties" || attribute(tag, "display") != "false" {
			return nil
		}
		if len(r.hiddenStyles) == maxSheets {
			return errTooManySheets
		}
		r.hiddenStyles[shortName(attribute(style, "name"))] = true
		return nil
	})
}

func (r *odsReader) readSheet(tag xml.StartElement) error {
	sheet, err := r.book.addSheet(attribute(tag, "name"))
	if err != nil {
		return err
	}
	sheet.hidden = r.hiddenStyles[shortName(attribute(tag, "style-name"))]
	r.sheet = sheet
	r.line = 1
	return r.xml.eachChild(r.readSheetElement)
}

func (r *odsReader) readSheetElement(tag xml.StartElement) error {
	switch tag.Name.Local {
	case "table-header-rows", "table-row-group", "table-rows":
		return r.xml.eachChild(r.readSheetElement)
	case "table-row":
		return r.readRow(tag)
	}
	return nil
}

// readRow spends nothing on empty rows, of which a sheet may repeat a million.
func (r *odsReader) readRow(tag xml.StartElement) error {
	row, err := r.readCells()
	if err != nil {
		return err
	}
	first := r.line
	r.line += parseCount(attribute(tag, "number-rows-repeated"), 1)
	if row.isBlank() {
		return nil
	}

	for row.line = first; row.line < r.line && !r.sheet.isTooLong(); row.line++ {
		if err := r.sheet.addRow(row); err != nil {
			return err
		}
	}
	return nil
}

func (r *odsReader) readCells() (gridRow, error) {
	var row boundedRow
	next := 0
	err := r.xml.eachChild(func(tag xml.StartElement) error {
		first := next
		next += parseCount(attribute(tag, "number-columns-repeated"), 1)
		// The other kind is covered by a merged cell, so that what it holds is never seen.
		if tag.Name.Local != "table-cell" {
			return nil
		}

		v, err := r.readCell(tag)
		if err != nil || v.text == "" {
			return err
		}
		for column := first; column < next && row.problem == nil; column++ {
			row.put(column, v)
		}
		return r.sheet.addMerge(first, r.line, parseCount(attribute(tag, "number-rows-spanned"), 1))
	})
	return row.gridRow, err
}
