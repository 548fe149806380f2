package export

import (
	"bytes"
	"encoding/xml"
	"io"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
)

func writeXML(to io.Writer, currency string, products Products) error {
	names := columnNames(currency)
	out := bytes.NewBufferString(xml.Header + "<products>\n")
	for product, err := range products {
		if err != nil {
			return err
		}
		if err := writeXMLProduct(out, names, product, currency); err != nil {
			return err
		}
		if _, err := out.WriteTo(to); err != nil {
			return err
		}
	}

	out.WriteString("</products>\n")
	_, err := out.WriteTo(to)
	return err
}

func writeXMLProduct(out *bytes.Buffer, names []string, product *jisrv1.Product, currency string) error {
	cells := cellsOf(product, currency)
	out.WriteString("  <product>\n")
	for i, name := range names {
		text := cells[columns[i]]
		if text == "" {
			continue
		}
		if err := checkFitsXML(product, name, text); err != nil {
			return err
		}

		out.WriteString("    <" + name + ">")
		_ = xml.EscapeText(out, []byte(text)) // A buffer takes every write.
		out.WriteString("</" + name + ">\n")
	}
	out.WriteString("  </product>\n")
	return nil
}

// checkFitsXML refuses text that XML cannot hold.
func checkFitsXML(product *jisrv1.Product, column, text string) error {
	if strings.ContainsFunc(text, isForbiddenInXML) {
		return cannotHold(product, column, "has a control character")
	}
	return nil
}

func isForbiddenInXML(r rune) bool {
	switch r {
	case '\t', '\n', '\r':
		return false
	case 0xfffe, 0xffff:
		return true
	default:
		return r < ' '
	}
}
