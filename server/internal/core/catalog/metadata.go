package catalog

import (
	"github.com/go-json-experiment/json/jsontext"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
)

// levelsAroundMetadata is how deep a file or an envelope holds it.
const levelsAroundMetadata = 2

// checkMetadata returns metadata as it is stored: compact, and "" if it is empty.
func checkMetadata(text string) (string, error) {
	if text == "" {
		return "", nil
	}
	if valid.TooDeep(text, levelsAroundMetadata) {
		return "", fault.Field("metadata", "nests deeper than the limit of %d levels.", valid.MaxDepth)
	}
	value := jsontext.Value(text)
	if value.Kind() != '{' || !value.IsValid(jsontext.AllowDuplicateNames(true)) {
		return "", fault.Field("metadata", "must be a JSON object of valid text.")
	}

	compact := wire.Compact(value)
	if compact == "{}" {
		return "", nil
	}
	return compact, nil
}

// mergeMetadata sets the keys of one object in another, in their places.
func mergeMetadata(stored, given string) string {
	givenValues := map[string]jsontext.Value{}
	for key, value := range wire.Members(jsontext.Value(given)) {
		givenValues[key] = value
	}

	var merged []byte
	written := map[string]bool{}
	for _, object := range []string{stored, given} {
		for key, value := range wire.Members(jsontext.Value(object)) {
			if written[key] {
				continue
			}
			if newer, ok := givenValues[key]; ok {
				value = newer
			}
			merged = wire.AppendMember(merged, key, value)
			written[key] = true
		}
	}
	return string(merged)
}
