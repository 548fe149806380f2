package table

import (
	"archive/zip"
	"bufio"
	"encoding/xml"
	"errors"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/jisr-hub/jisr/server/internal/base/valid"
)

// A sheet nests as <worksheet><sheetData><row><c><f>, and its root is at depth 1.
const (
	rowDepth     = 3
	formulaDepth = 5
)

// textResult marks a cell whose formula gives text.
var textResult = xml.Attr{Name: xml.Name{Local: "t"}, Value: "str"}

// xlsxNotes is what excelize would tell only by loading a whole sheet. Parts go by their file's name.
type xlsxNotes struct {
	// targets has the part for each id by which the workbook names one.
	targets    map[string]string
	merges     map[string][]merge
	mergeCount int
}

// addMerge takes a range such as D2:D3, and leaves out one that is none or is in one row.
func (n *xlsxNotes) addMerge(part, cells string) error {
	first, last, _ := strings.Cut(cells, ":")
	column, firstLine, firstErr := excelize.CellNameToCoordinates(first)
	_, lastLine, lastErr := excelize.CellNameToCoordinates(last)
	if firstErr != nil || lastErr != nil || lastLine <= firstLine || column > maxColumns {
		return nil
	}
	n.mergeCount++
	if n.mergeCount > maxMerges {
		return errTooManyMerges
	}
	n.merges[part] = append(n.merges[part], merge{column: column - 1, firstLine: firstLine, lastLine: lastLine})
	return nil
}

// partChecker follows the XML of one part of a workbook.
type partChecker struct {
	part  string
	notes *xlsxNotes
	// budget is what the current row, or shared string, may still take.
	budget        *io.LimitedReader
	depth         int
	sharedStrings int

	// A formula awaits its value, unless that is text, which may be empty.
	awaitsValue bool
	cellIsText  bool
	inValue     bool
}

// checkPart reads a part through, since excelize takes broken XML for the end of
// a sheet, and sets no limit on a row.
func checkPart(part *zip.File, notes *xlsxNotes) error {
	text, err := part.Open()
	if err != nil {
		return err
	}
	defer text.Close()

	checker := partChecker{
		part:   path.Base(partName(part.Name)),
		notes:  notes,
		budget: &io.LimitedReader{R: text, N: maxRowXML},
	}
	decoder := xml.NewDecoder(bufio.NewReader(checker.budget))
	for {
		token, err := decoder.Token()
		switch {
		case checker.budget.N <= 0:
			// To the decoder, this looks like the end of the text.
			return errHugeRow
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		}
		if err := checker.check(token); err != nil {
			return err
		}
	}
}

func (c *partChecker) check(token xml.Token) error {
	switch token := token.(type) {
	case xml.StartElement:
		return c.enter(token)
	case xml.EndElement:
		return c.leave(token)
	case xml.CharData:
		if c.inValue {
			c.awaitsValue = false
		}
	}
	return nil
}

func (c *partChecker) enter(tag xml.StartElement) error {
	c.depth++
	if c.depth > valid.MaxDepth {
		return unreadable("it nests deeper than the limit of %d levels", valid.MaxDepth)
	}

	// An <r> is as deep as a row, but is only one run of a shared string.
	if c.depth <= rowDepth && tag.Name.Local != "r" {
		c.budget.N = maxRowXML
	}

	switch tag.Name.Local {
	case "c":
		c.awaitsValue = false
		c.cellIsText = slices.Contains(tag.Attr, textResult)
	case "f":
		c.awaitsValue = !c.cellIsText && c.depth == formulaDepth
	case "v":
		c.inValue = true
	case "si":
		c.sharedStrings++
		if c.sharedStrings > maxSharedStrings {
			return errTooManyTexts
		}
	case "mergeCell":
		return c.notes.addMerge(c.part, attribute(tag, "ref"))
	case "Relationship":
		if c.part == "workbook.xml.rels" {
			c.notes.targets[attribute(tag, "Id")] = path.Base(partName(attribute(tag, "Target")))
		}
	}
	return nil
}

func (c *partChecker) leave(tag xml.EndElement) error {
	c.depth--
	c.inValue = false
	if c.awaitsValue && tag.Name.Local == "c" {
		return errNotCalculated
	}
	return nil
}
