package catalogfile

import (
	"bytes"
	"cmp"
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"strconv"
	"strings"
	"unicode/utf16"

	"github.com/xuri/excelize/v2"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/money"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
)

// exported are the columns of a written table, in order.
var exported = []field{
	sku, externalID, barcode, titleEn, titleAr, descEn, descAr, price, discount, stockQty, trackStock, isActive,
	brandEn, brandAr, pathsEn, pathsAr, images, metadata,
}

// Products is a catalog to write.
type Products = iter.Seq2[*jisrv1.Product, error]

// Export writes products in the canonical layout, so that reading them back gives
// the same. It refuses a product that the format cannot hold as it is.
func Export(to io.Writer, format jisrv1.Format, currency string, products Products) error {
	switch format {
	case formatCSV:
		return exportCSV(to, currency, products)
	case formatXML:
		return exportXML(to, currency, products)
	case formatXLSX:
		return exportXLSX(to, currency, products)
	}
	return exportJSON(to, products)
}

func namesOf(fields []field, currency string) (names []string) {
	for _, f := range fields {
		names = append(names, f.name(currency))
	}
	return names
}

// cellsOf writes a product's fields as text.
func cellsOf(p *jisrv1.Product) (cells [extra]string) {
	cells[sku], cells[externalID], cells[barcode] = p.GetSku(), p.GetExternalId(), p.GetBarcode()
	cells[titleEn], cells[titleAr], cells[descEn], cells[descAr] = p.GetTitleEn(), p.GetTitleAr(), p.GetDescEn(), p.GetDescAr()
	cells[brandEn], cells[brandAr], cells[metadata] = p.GetBrand().GetEn(), p.GetBrand().GetAr(), p.GetMetadataJson()
	for f, fils := range map[field]*int64{price: p.PriceFils, discount: p.DiscountPriceFils} {
		if fils != nil {
			cells[f] = money.Format(*fils, 3)
		}
	}
	if p.StockQty != nil {
		cells[stockQty] = strconv.FormatInt(p.GetStockQty(), 10)
	}
	for f, truth := range map[field]*bool{trackStock: p.TrackStock, isActive: p.IsActive} {
		if truth != nil {
			cells[f] = strconv.FormatBool(*truth)
		}
	}
	cells[pathsEn] = joinPaths(p.GetCategoryPaths(), (*jisrv1.CategoryPath).GetEn)
	cells[pathsAr] = joinPaths(p.GetCategoryPaths(), func(path *jisrv1.CategoryPath) []string {
		if len(path.GetAr()) == 0 {
			return path.GetEn()
		}
		return path.GetAr()
	})
	cells[images] = strings.Join(p.GetImgUrls(), "|")
	if strings.Count(cells[images], "|") >= max(1, len(p.GetImgUrls())) || strings.HasPrefix(cells[images], `["`) {
		list, _ := json.Marshal(p.GetImgUrls()) // Strings always encode.
		cells[images] = string(list)
	}
	return cells
}

func exportJSON(to io.Writer, products Products) error {
	before := "[\n"
	for p, err := range products {
		if err == nil {
			p.ContentVersion, p.UpdatedAt = 0, nil
			_, err = fmt.Fprintf(to, "%s%s", before, wire.Marshal(p))
		}
		if before = ",\n"; err != nil {
			return err
		}
	}
	if before == "[\n" {
		_, err := io.WriteString(to, "[]\n")
		return err
	}
	_, err := io.WriteString(to, "\n]\n")
	return err
}

func exportCSV(to io.Writer, currency string, products Products) error {
	if err := writeHeader(to, namesOf(exported, currency)); err != nil {
		return err
	}
	for p, err := range products {
		if err == nil {
			err = writeRow(to, pick(cellsOf(p), exported))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func pick(cells [extra]string, fields []field) (texts []string) {
	for _, f := range fields {
		texts = append(texts, cells[f])
	}
	return texts
}

// checkFits refuses text that XML cannot hold, or that is longer than most.
func checkFits(p *jisrv1.Product, name, text string, most int) error {
	forbidden := func(r rune) bool { return r < ' ' && r != '\t' && r != '\n' && r != '\r' || r == 0xfffe || r == 0xffff }
	problem := "has a control character"
	if !strings.ContainsFunc(text, forbidden) {
		if problem = "is too long for a cell"; len(text) <= most || len(utf16.Encode([]rune(text))) <= most {
			return nil
		}
	}
	return fault.New(fault.Conflict, "The '%s' of %s %s, which this format cannot hold. Export as CSV or JSON.", name, fault.Quote(p.GetSku()), problem)
}

func exportXML(to io.Writer, currency string, products Products) error {
	out := bytes.NewBufferString(xml.Header + "<products>\n")
	element := func(name, text string) {
		out.WriteString("<" + name + ">")
		_ = xml.EscapeText(out, []byte(text)) // A buffer takes every write.
		out.WriteString("</" + name + ">")
	}
	for p, err := range products {
		if err != nil {
			return err
		}
		out.WriteString("  <product>\n")
		cells := cellsOf(p)
		for _, f := range exported {
			if err := checkFits(p, f.name(currency), cells[f], math.MaxInt); err != nil {
				return err
			}
			if cells[f] != "" {
				out.WriteString("    ")
				element(f.name(currency), cells[f])
				out.WriteString("\n")
			}
		}
		out.WriteString("  </product>\n")
		if _, err := out.WriteTo(to); err != nil {
			return err
		}
	}
	out.WriteString("</products>\n")
	_, err := out.WriteTo(to)
	return err
}

// exportXLSX writes text as text cells, which a spreadsheet never takes for a
// formula or a number.
func exportXLSX(to io.Writer, currency string, products Products) error {
	book := excelize.NewFile()
	defer book.Close()
	sheet, err := book.NewStreamWriter("Sheet1")
	if err != nil {
		return err
	}
	// Without it, a barcode that someone types in again loses its zeros.
	asText, err := book.NewStyle(&excelize.Style{NumFmt: 49})
	line := 0
	write := func(texts []string) error {
		row := make([]any, len(texts))
		for i, text := range texts {
			if f := exported[i]; text != "" && line > 0 && f >= price && f <= stockQty {
				// An amount has at most 15 digits, which a float holds and prints exactly.
				row[i], _ = strconv.ParseFloat(text, 64)
			} else if f <= barcode {
				row[i] = excelize.Cell{StyleID: asText, Value: text}
			} else if text != "" {
				row[i] = text
			}
		}
		line++
		return sheet.SetRow("A"+strconv.Itoa(line), row)
	}
	names := namesOf(exported, currency)
	if err := errors.Join(err, sheet.SetColWidth(1, len(names), 22), write(names)); err != nil {
		return err
	}
	for p, err := range products {
		texts := pick(cellsOf(cmp.Or(p, &jisrv1.Product{})), exported)
		for i := 0; i < len(texts) && err == nil; i++ {
			err = checkFits(p, names[i], texts[i], excelize.TotalCellChars)
		}
		if err == nil {
			err = write(texts)
		}
		if err != nil {
			return err
		}
	}
	if err := sheet.Flush(); err != nil {
		return err
	}
	return book.Write(to)
}
