// Package reference serves the OpenAPI document, and the same as a page.
package reference

import ( // For the template.
	"bytes"
	"cmp"
	"fmt"
	"net/http"
	"path"
	"regexp"
	"strings"
	"sync"

	_ "embed"
	"encoding/json"
	"html/template"

	"github.com/jisr-hub/jisr/gen/openapi"
)

//go:embed page.html
var source string

var page = sync.OnceValues(func() ([]byte, error) {
	var document map[string]any
	var out bytes.Buffer
	view, err := template.New("").Funcs(template.FuncMap{"base": path.Base, "upper": strings.ToUpper, "names": names}).Parse(source)
	if err = cmp.Or(err, json.Unmarshal(openapi.Document, &document)); err == nil {
		err = view.Execute(&out, document)
	}
	// Comments mark names with backticks. The text between them is escaped already.
	return regexp.MustCompile("`([^`<>]+)`").ReplaceAll(out.Bytes(), []byte("<code>$1</code>")), err
})

// names writes a schema's type or enum, which is one name or a list of them.
func names(value any) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(value), "[]"), " ", " | ")
}

// Mount adds /openapi.json and /docs.
func Mount(mux *http.ServeMux) {
	mux.HandleFunc("GET /openapi.json", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		_, _ = w.Write(openapi.Document)
	})
	mux.HandleFunc("GET /docs", func(w http.ResponseWriter, _ *http.Request) {
		body, err := page()
		if err != nil {
			panic(err)
		}
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		w.Header().Set("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'")
		_, _ = w.Write(body)
	})
}
