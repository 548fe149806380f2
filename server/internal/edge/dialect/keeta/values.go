package keeta

import (
	"encoding/json"
	"fmt"
	"reflect"
	"strconv"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/base/wire"
)

// number is an integer, which Keeta writes with or without quotes.
type number int64

func (n *number) UnmarshalJSON(data []byte) error {
	digits := strings.Trim(string(data), `"`)
	if digits == "null" || digits == "" {
		return nil
	}

	value, err := strconv.ParseInt(digits, 10, 64)
	*n = number(value) // One that is out of range is refused, and logged as the nearest that is not.
	if err != nil {
		return &json.UnmarshalTypeError{Value: "value, which is no whole number", Type: reflect.TypeFor[int64]()}
	}
	return nil
}

// text is an id or a name, which Keeta writes with or without quotes. It loses any NUL,
// and a string that is not UTF-8 is taken for empty.
type text string

func (t *text) UnmarshalJSON(data []byte) error {
	value, ok := wire.Text(data)
	*t = text(strings.ReplaceAll(value, "\x00", ""))

	isString := data[0] == '"'
	if ok || isString || string(data) == "null" {
		return nil
	}
	return &json.UnmarshalTypeError{Value: "value, which is no text", Type: reflect.TypeFor[string]()}
}

// clip returns at most so many characters: a long name must not lose an order.
func (t text) clip(limit int) string {
	return fmt.Sprintf("%.*s", limit, strings.TrimSpace(string(t)))
}

// identity is the ids by which a receiver knows itself.
type identity struct {
	AppID  number `json:"appId"`
	ShopID number `json:"shopId"`
}
