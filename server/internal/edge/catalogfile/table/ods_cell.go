package table

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"strconv"
	"strings"
	"time"
)

var odsDuration = strings.NewReplacer("PT", "", "H", "h", "M", "m", "S", "s")

// maxSpaces bounds what one <text:s> stands for.
const maxSpaces = 64

func (r *odsReader) readCell(tag xml.StartElement) (value, error) {
	var text cellText
	paragraphs := 0
	// Comments and drawings are children too, and are no part of the value.
	err := r.xml.eachChild(func(child xml.StartElement) error {
		if child.Name.Local != "p" && child.Name.Local != "h" {
			return nil
		}
		if paragraphs > 0 {
			text.add([]byte("\n"))
		}
		paragraphs++
		return r.readText(&text)
	})
	if err != nil {
		return value{}, err
	}

	shown := string(text)
	if attribute(tag, "formula") == "" {
		return odsValue(tag, shown), nil
	}
	if shownError.MatchString(shown) || hasValueType(tag, "error") {
		return errorValue(shown), nil
	}
	result := odsValue(tag, shown)
	if result.text == "" && paragraphs == 0 && !hasValueType(tag, "string") {
		return value{}, errNotCalculated
	}
	return result, nil
}

func (r *odsReader) readText(text *cellText) error {
	return r.xml.eachNode(func(tag xml.StartElement) error {
		switch tag.Name.Local {
		case "s":
			text.add(bytes.Repeat([]byte(" "), min(parseCount(attribute(tag, "c"), 1), maxSpaces)))
		case "tab":
			text.add([]byte("\t"))
		case "line-break":
			text.add([]byte("\n"))
		case "annotation":
		default:
			return r.readText(text)
		}
		return nil
	}, text.add)
}

// hasValueType looks at the standard's attribute and at LibreOffice's, which have one name.
func hasValueType(tag xml.StartElement, valueType string) bool {
	for _, each := range tag.Attr {
		if each.Name.Local == "value-type" && each.Value == valueType {
			return true
		}
	}
	return false
}

// odsValue falls back on what is shown, if the cell lacks the value that its type promises.
func odsValue(tag xml.StartElement, shown string) value {
	switch attribute(tag, "value-type") {
	case "float", "currency", "percentage":
		if number, err := strconv.ParseFloat(attribute(tag, "value"), 64); err == nil {
			return keepPadding(numberValue(number), shown)
		}
	case "date":
		return isoDateValue(cmp.Or(attribute(tag, "date-value"), shown))
	case "time":
		if length, err := time.ParseDuration(odsDuration.Replace(attribute(tag, "time-value"))); err == nil {
			return timeValue(length)
		}
	case "boolean":
		if isTrue, err := strconv.ParseBool(attribute(tag, "boolean-value")); err == nil {
			return booleanValue(isTrue)
		}
	}
	return value{text: cmp.Or(attribute(tag, "string-value"), shown)}
}
