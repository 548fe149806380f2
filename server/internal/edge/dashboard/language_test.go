package dashboard_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// translatedText matches a template's call of t, and captures the English.
var translatedText = regexp.MustCompile(`\bt "([^"]*)"`)

func TestEveryTextHasItsArabic(t *testing.T) {
	encoded, err := os.ReadFile("arabic.json")
	Must(t, err)
	var arabic map[string]string
	Must(t, json.Unmarshal(encoded, &arabic))

	pages, err := filepath.Glob("pages/*.html")
	Must(t, err)
	Equal(t, "there are pages", len(pages) > 0, true)

	for _, page := range pages {
		source, err := os.ReadFile(page)
		Must(t, err)
		for _, match := range translatedText.FindAllStringSubmatch(string(source), -1) {
			english := match[1]
			if arabic[english] == "" {
				t.Errorf("%s: %q has no translation", page, english)
			}
		}
	}
}
