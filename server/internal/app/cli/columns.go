package cli

import (
	"encoding/json"
	"fmt"
	"maps"
	"strings"

	"github.com/alecthomas/kong"
)

// columnMap is a flag that takes FIELD=COLUMN pairs, or the JSON object that the hub's refusals suggest.
type columnMap map[string]string

// Decode is called by the parser, each time that the flag is given.
func (m *columnMap) Decode(ctx *kong.DecodeContext) error {
	var text string
	if err := ctx.Scan.PopValueInto("columns", &text); err != nil {
		return err
	}
	given, err := parseColumns(text)
	if err != nil {
		return err
	}
	if *m == nil {
		*m = columnMap{}
	}
	maps.Copy(*m, given)
	return nil
}

func parseColumns(text string) (map[string]string, error) {
	columns := map[string]string{}
	if strings.HasPrefix(strings.TrimSpace(text), "{") {
		if err := json.Unmarshal([]byte(text), &columns); err != nil {
			return nil, fmt.Errorf(`must be a JSON object such as '{"sku":"Code"}', in single quotes: %w`, err)
		}
		return columns, nil
	}

	for _, pair := range kong.SplitEscaped(text, ';') {
		field, column, found := strings.Cut(pair, "=")
		if !found {
			return nil, fmt.Errorf("must be FIELD=COLUMN or a JSON object, not %q", pair)
		}
		columns[field] = column
	}
	return columns, nil
}

// withSuggestedFlags adds to a refusal that suggests a column map the flags that give it, ready for a shell.
func withSuggestedFlags(refusal error) error {
	message := explain(refusal)
	_, example, found := strings.Cut(message, `such as {"`)
	if !found {
		return refusal
	}
	var suggested json.RawMessage
	if json.NewDecoder(strings.NewReader(`{"`+example)).Decode(&suggested) != nil {
		return refusal
	}

	quoted := "'" + strings.ReplaceAll(string(suggested), "'", `'\''`) + "'"
	return fmt.Errorf("%s\nCheck these, and add them: --layout sheet --column-map %s", message, quoted)
}
