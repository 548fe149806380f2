package dashboard

import (
	"bytes"
	"encoding/json"
	"html/template"
	"strings"
	"sync"

	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"

	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/money"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

// maxIndentedBytes is the size past which JSON is shown as it came.
const maxIndentedBytes = 64 << 10

// templates has each one that has been needed, by its templateKey.
var templates sync.Map

type templateKey struct {
	lang string
	page string
}

// render writes nothing unless the whole page can be made.
func (c *pageContext) render() error {
	parsed, err := loadTemplate(c.Lang, c.Page)
	if err != nil {
		return err
	}
	var body bytes.Buffer
	if err := parsed.Execute(&body, c); err != nil {
		return err
	}

	c.w.Header().Set("Content-Type", "text/html; charset=utf-8")
	c.w.WriteHeader(c.status)
	_, _ = body.WriteTo(c.w)
	return nil
}

func loadTemplate(lang, page string) (*template.Template, error) {
	key := templateKey{lang: lang, page: page}
	if cached, ok := templates.Load(key); ok {
		return cached.(*template.Template), nil
	}

	layout := template.New("layout.html").Funcs(templateFunctions(translator(lang)))
	parsed, err := layout.ParseFS(files,
		"pages/layout.html", "pages/parts.html", "pages/warnings.html", "pages/"+page+".html")
	if err != nil {
		return nil, err
	}
	cached, _ := templates.LoadOrStore(key, parsed)
	return cached.(*template.Template), nil
}

func templateFunctions(lang translator) template.FuncMap {
	return template.FuncMap{
		"t":      lang.text,
		"label":  lang.label,
		"pick":   lang.pick,
		"price":  lang.price,
		"amount": money.Show,
		"name":   nameOf,
		"values": enumValues,
		"chart":  newChart,
		"indent": indentJSON,
		"join":   strings.Join,
		"list":   func(items ...any) []any { return items },
		"add":    func(a, b int32) int32 { return a + b },
		"cut":    afterPrefix,

		"sheetField":         lang.sheetField,
		"productField":       lang.productField,
		"value":              lang.value,
		"isPreviewed":        isPreviewed,
		"cleared":            clearedFields,
		"hasColumnsToChoose": hasColumnsToChoose,
		"hasAmbiguousPrice":  hasAmbiguousPrice,
		"hasSecret":          shop.HasSecret,
	}
}

// enumValues returns the names of an enum's values.
func enumValues(enumName string) ([]string, error) {
	found, err := protoregistry.GlobalTypes.FindEnumByName(protoreflect.FullName("jisr.v1." + enumName))
	if err != nil {
		return nil, err
	}
	return enum.Names(found.Descriptor()), nil
}

// indentJSON lays out JSON, and leaves other text as it is.
func indentJSON(text string) string {
	if len(text) > maxIndentedBytes {
		return text
	}
	data := []byte(text)
	if err := wire.CheckSyntax(data); err != nil {
		return text
	}
	var indented bytes.Buffer
	if err := json.Indent(&indented, data, "", "  "); err != nil {
		return text
	}
	return indented.String()
}

// afterPrefix returns the rest of a text, or "" if it has no such prefix.
func afterPrefix(prefix, text string) string {
	rest, ok := strings.CutPrefix(text, prefix)
	if !ok {
		return ""
	}
	return rest
}
