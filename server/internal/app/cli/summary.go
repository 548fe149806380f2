package cli

import (
	"fmt"
	"io"
	"strings"
	"unicode"

	"github.com/go-json-experiment/json/jsontext"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
)

// refusedRowsShown is how many refused rows a summary lists.
const refusedRowsShown = 10

// printSummary quotes all that comes from the file, so that none of it can steer a terminal.
func printSummary(out io.Writer, b *jisrv1.Batch) {
	readAs := enum.Name(b.GetLayout()) + " layout, " + enum.Name(b.GetFormat())
	if b.GetEncoding() != "" {
		readAs += ", " + b.GetEncoding()
	}
	fmt.Fprintf(out, "Batch %d: %s\n", b.GetBatchId(), readAs)
	if len(b.GetSheets()) > 0 {
		fmt.Fprintf(out, "Sheets read: %s\n", quoteAll(b.GetSheets()))
	}
	if b.GetDryRun() {
		fmt.Fprintln(out, "A dry run: nothing was written. This is what would happen.")
	}
	printColumns(out, b.GetColumns())

	fmt.Fprintln(out)
	fmt.Fprintf(out, "%8d created\n", b.GetCreatedRows())
	fmt.Fprintf(out, "%8d changed\n", b.GetChangedRows())
	fmt.Fprintf(out, "%8d unchanged\n", b.GetUnchangedRows())
	fmt.Fprintf(out, "%8d refused\n", b.GetErrorRows())
	if b.GetMode() == jisrv1.ImportMode_IMPORT_MODE_REPLACE {
		fmt.Fprintf(out, "%8d deactivated\n", b.GetDeactivatedProducts())
	}

	printFieldChanges(out, b.GetFieldChanges())
	printPreview(out, b.GetPreview())
	printWarnings(out, b)
	printRefusedRows(out, b)
}

func quoteAll(texts []string) string {
	var quoted []string
	for _, text := range texts {
		quoted = append(quoted, fault.Quote(text))
	}
	return strings.Join(quoted, ", ")
}

func printColumns(out io.Writer, columns []*jisrv1.FileColumn) {
	if len(columns) > 0 {
		fmt.Fprintln(out, "\nColumns:")
	}
	var unused []string
	for _, column := range columns {
		if column.GetField() == "" {
			unused = append(unused, column.GetName())
			continue
		}
		// A key of the metadata has a column's name in it.
		field := strings.Trim(fault.Quote(column.GetField()), `"`)
		fmt.Fprintf(out, "  %-20s %s\n", field, fault.Quote(column.GetName()))
	}
	if len(unused) > 0 {
		fmt.Fprintf(out, "  %-20s %s\n", "not used", quoteAll(unused))
	}
}

func printFieldChanges(out io.Writer, changes []*jisrv1.FieldChange) {
	if len(changes) > 0 {
		fmt.Fprintln(out, "\nBy field:")
	}
	for _, change := range changes {
		if change.GetChanged() > 0 {
			fmt.Fprintf(out, "%8d changed  %s\n", change.GetChanged(), change.GetField())
		}
		if change.GetCleared() > 0 {
			fmt.Fprintf(out, "%8d CLEARED  %s\n", change.GetCleared(), change.GetField())
		}
	}
}

func printPreview(out io.Writer, rows []*jisrv1.RowPreview) {
	if len(rows) > 0 {
		fmt.Fprintln(out, "\nSome of the rows:")
	}
	for _, row := range rows {
		sku := fault.Quote(row.GetProduct().GetSku())
		fmt.Fprintf(out, "  %s: %s\n", sku, enum.Name(row.GetEffect()))
		if row.GetBefore() == nil {
			printNewProduct(out, row.GetProduct())
			continue
		}
		printBeforeAndAfter(out, row)
	}
}

func printNewProduct(out io.Writer, product *jisrv1.Product) {
	values := valuesOf(product)
	for _, field := range []string{"title_en", "price_fils", "stock_qty"} {
		fmt.Fprintf(out, "    %s: %s\n", field, showValue(values[field]))
	}
}

func printBeforeAndAfter(out io.Writer, row *jisrv1.RowPreview) {
	before := valuesOf(row.GetBefore())
	after := valuesOf(row.GetProduct())
	for _, field := range row.GetChangedFields() {
		// A preview leaves out long values, such as descriptions.
		if string(before[field]) == string(after[field]) {
			fmt.Fprintf(out, "    %s: changes\n", field)
			continue
		}
		fmt.Fprintf(out, "    %s: %s → %s\n", field, showValue(before[field]), showValue(after[field]))
	}
}

// valuesOf returns the members of a product's JSON.
func valuesOf(product *jisrv1.Product) map[string]jsontext.Value {
	values := map[string]jsontext.Value{}
	for field, value := range wire.Members(wire.Marshal(product)) {
		values[field] = value.Clone()
	}
	return values
}

func showValue(value jsontext.Value) string {
	if len(value) == 0 || value.Kind() == 'n' {
		return "none"
	}
	return strings.Map(printable, string(value))
}

// printable replaces the control characters that JSON does not escape.
func printable(char rune) rune {
	if unicode.IsControl(char) {
		return unicode.ReplacementChar
	}
	return char
}

// printWarnings prints the first example of each kind, and how many there were.
func printWarnings(out io.Writer, b *jisrv1.Batch) {
	if len(b.GetWarnings()) > 0 {
		fmt.Fprintln(out, "\nWarnings:")
	}
	for _, group := range b.GetWarnings() {
		example := group.GetExamples()[0]
		where := ""
		if example.GetLine() > 0 {
			where = fmt.Sprintf("line %d: ", example.GetLine())
		}
		fmt.Fprintf(out, "%8d × %s%s\n", group.GetCount(), where, example.GetMessage())
	}
}

func printRefusedRows(out io.Writer, b *jisrv1.Batch) {
	if b.GetErrorRows() > 0 {
		fmt.Fprintln(out, "\nRefused:")
	}
	rows := b.GetErrors()
	for _, row := range rows[:min(refusedRowsShown, len(rows))] {
		fmt.Fprintf(out, "  line %d: %s\n", row.GetLine(), row.GetError())
	}
	if more := b.GetErrorRows() - refusedRowsShown; more > 0 {
		fmt.Fprintf(out, "  and %d more\n", more)
	}
}
