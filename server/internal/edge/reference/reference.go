// Package reference serves the OpenAPI document, and the same as a page.
package reference

import (
	"bytes"
	_ "embed" // For the template.
	"encoding/json"
	"fmt"
	"html/template"
	"net/http"
	"path"
	"regexp"
	"strings"
	"sync"

	"github.com/jisr-hub/jisr/gen/openapi"
)

//go:embed page.html
var pageTemplate string

// cachedPage renders the page when it is first asked for.
var cachedPage = sync.OnceValues(renderPage)

// Mount adds /openapi.json and /docs.
func Mount(mux *http.ServeMux) {
	mux.HandleFunc("GET /openapi.json", serveDocument)
	mux.HandleFunc("GET /docs", servePage)
}

func serveDocument(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "application/json")
	_, _ = w.Write(openapi.Document)
}

func servePage(w http.ResponseWriter, _ *http.Request) {
	page, err := cachedPage()
	if err != nil {
		// The template and the document are both built in.
		panic(err)
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'")
	_, _ = w.Write(page)
}

func renderPage() ([]byte, error) {
	functions := template.FuncMap{"base": path.Base, "upper": strings.ToUpper, "names": joinNames}
	parsed, err := template.New("").Funcs(functions).Parse(pageTemplate)
	if err != nil {
		return nil, err
	}
	var document map[string]any
	if err := json.Unmarshal(openapi.Document, &document); err != nil {
		return nil, err
	}

	var page bytes.Buffer
	if err := parsed.Execute(&page, document); err != nil {
		return nil, err
	}
	return backticksToCode(page.Bytes()), nil
}

// backticksToCode marks up the names that comments put in backticks. The text between them is escaped already.
func backticksToCode(page []byte) []byte {
	inBackticks := regexp.MustCompile("`([^`<>]+)`")
	return inBackticks.ReplaceAll(page, []byte("<code>$1</code>"))
}

// joinNames writes a schema's type or enum, which is one name or a list of them, as "a | b".
func joinNames(value any) string {
	spaced := strings.Trim(fmt.Sprint(value), "[]")
	return strings.ReplaceAll(spaced, " ", " | ")
}
