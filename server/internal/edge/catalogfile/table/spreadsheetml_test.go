package table_test

import (
	"strings"
	"testing"

	"github.com/jisr-hub/jisr/server/internal/app/filetest"
)

const (
	spreadsheetMLStart = `<?xml version="1.0"?><?mso-application progid="Excel.Sheet"?>
		<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet">`

	plainSpreadsheetML = spreadsheetMLStart + `<Worksheet ss:Name="List"><Table>
		<Row><Cell><Data>sku</Data></Cell><Cell><Data>title_en</Data></Cell><Cell><Data>title_ar</Data></Cell>
			<Cell><Data>price_jod</Data></Cell></Row>
		<Row><Cell><Data>A</Data></Cell><Cell><Data>Café tea</Data></Cell><Cell><Data>شاي أخضر</Data></Cell>
			<Cell><Data ss:Type="Number">2.5</Data></Cell></Row>
		<Row><Cell><Data>B</Data></Cell><Cell><Data>Jam</Data></Cell><Cell><Data>مربى</Data></Cell></Row>
		</Table></Worksheet></Workbook>`

	spreadsheetMLValues = spreadsheetMLStart + `
		<Styles><Style ss:ID="code"><NumberFormat ss:Format="0000"/></Style></Styles>
		<Worksheet ss:Name="Old"><Table><Row><Cell><Data>x</Data></Cell><Cell><Data>y</Data></Cell></Row></Table>
			<WorksheetOptions><Visible>SheetHidden</Visible></WorksheetOptions></Worksheet>
		<Worksheet ss:Name="Values"><Table><Column ss:Index="3" ss:StyleID="code"/>
		<Row><Cell><Data>a</Data></Cell><Cell><Data>b</Data></Cell><Cell><Data>c</Data></Cell></Row>
		<Row ss:Index="4"><Cell ss:MergeDown="1" ss:MergeAcross="1"><Data ss:Type="Number">1.255</Data></Cell>
			<Cell><Data ss:Type="Number">43</Data></Cell></Row>
		<Row><Cell ss:Index="3"><Data ss:Type="DateTime">2026-05-01T00:00:00.000</Data></Cell></Row>
		<Row><Cell><ss:Data ss:Type="String"><B>Salt</B> & oil</ss:Data><Comment><Data>note</Data></Comment></Cell>
			<Cell><Data ss:Type="Boolean">1</Data></Cell>
			<Cell ss:Formula="=NA()"><Data ss:Type="Error">#N/A</Data></Cell></Row>
		</Table></Worksheet></Workbook>`
)

func TestAnXMLWorkbookIsReadByItsValues(t *testing.T) {
	wantCells(t, spreadsheetMLValues, "Values: a|b|c", "=1.255||0043", "=1.255||@2026-05-01", "Salt & oil|TRUE|#N/A")
}

func TestAnXMLWorkbookThatCannotBeReadSaysWhy(t *testing.T) {
	withCell := func(cell string) string { return strings.Replace(plainSpreadsheetML, "</Row>", cell+"</Row>", 1) }
	for why, file := range map[string]string{
		"cut short":        strings.TrimSuffix(plainSpreadsheetML, "</Table></Worksheet></Workbook>"),
		"out of order":     withCell(`<Cell ss:Index="2"/>`),
		"never calculated": withCell(`<Cell ss:Formula="=1+2"/>`),
	} {
		filetest.Read(t, file).Fails("invalid_argument", why)
	}
}

func FuzzSpreadsheetML(f *testing.F) {
	f.Add(plainSpreadsheetML)
	f.Add(spreadsheetMLValues)
	f.Fuzz(filetest.NeverBreaks)
}
