package layout

import (
	"maps"
	"slices"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
)

// Reason says why a table was refused with a question.
type Reason int

// The reasons.
const (
	// NoNameOrCode says that no column is known as the product's name or code.
	NoNameOrCode Reason = iota
	// SeveralPrices says that more than one column could be the price.
	SeveralPrices
	// UnknownPrice says that no column is known as the price, though some hold amounts.
	UnknownPrice
	// ForeignPrice says that the price's column names another currency than the shop's.
	ForeignPrice
	// SeveralStocks says that more than one column could be the stock.
	SeveralStocks
	// MissingColumn says that the file lacks a column that the map names.
	MissingColumn
	// NotCatalog says that the table looks like orders, invoices or customers.
	NotCatalog
	// OtherLayout says that the table does not have the layout that the uploader named.
	OtherLayout
)

// UnknownError is the cause of the fault for a table whose columns the hub cannot be sure of.
type UnknownError struct {
	Reason  Reason
	Columns []string
	// Details has each column, with samples and what it would be taken for.
	Details []*jisrv1.FileColumn
	// Candidates are the columns that the question is about. For MissingColumn, the file lacks them.
	Candidates []string
	// Suggested is a column map that answers the question, with the likeliest candidate.
	Suggested map[string]string
}

func (*UnknownError) Error() string { return "unknown layout" }

// NoSuchColumn, as a value of a sheet's map, says that the sheet has no column for that key. So does "".
const NoSuchColumn = "-"

// SheetFields lists the keys of a sheet's map, but for metadata.
func SheetFields(currency string) []string {
	return append([]string{"title", "desc"}, MappableFields(currency)...)
}

// CheckSheetColumns refuses a sheet's map whose keys are not fields. name is the setting that holds it.
func CheckSheetColumns(name string, columns map[string]string) error {
	for _, key := range slices.Sorted(maps.Keys(columns)) {
		b := bindName(key, "")
		if b.to == field.Extra && b.name == key && key != "title" && key != "desc" {
			return fault.Field(name, "has the key %s, which is not a field. "+
				`It maps a field to your column, as in {"title": "Product Name"}.`, fault.Quote(key))
		}
	}
	return nil
}
