package table

import (
	"archive/zip"
	"bufio"
	"encoding/xml"
	"errors"
	"io"
	"slices"

	"github.com/jisr-hub/jisr/server/internal/base/valid"
)

// A sheet nests as <worksheet><sheetData><row><c><f>, and its root is at depth 1.
const (
	rowDepth     = 3
	formulaDepth = 5
)

// textResult marks a cell whose formula gives text.
var textResult = xml.Attr{Name: xml.Name{Local: "t"}, Value: "str"}

// partChecker follows the XML of one part of a workbook.
type partChecker struct {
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
func checkPart(part *zip.File) error {
	text, err := part.Open()
	if err != nil {
		return err
	}
	defer text.Close()

	checker := partChecker{budget: &io.LimitedReader{R: text, N: maxRowXML}}
	decoder := xml.NewDecoder(bufio.NewReader(checker.budget))
	for {
		token, err := decoder.Token()
		switch {
		case checker.budget.N <= 0:
			// To the decoder, this looks like the end of the text.
			return unreadable("the workbook has a row of more than the limit of 2 MiB")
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
			return unreadable("the workbook has more than the limit of 1,000,000 distinct texts")
		}
	}
	return nil
}

func (c *partChecker) leave(tag xml.EndElement) error {
	c.depth--
	c.inValue = false
	if c.awaitsValue && tag.Name.Local == "c" {
		return unreadable("the workbook has formulas that were never calculated. Open it in a spreadsheet and save it")
	}
	return nil
}
