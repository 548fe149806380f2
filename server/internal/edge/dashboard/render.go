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
)

// views has each template that has been needed, by language and name.
var views sync.Map

func (v *visit) render() error {
	key := v.Lang + " " + v.Page
	view, ok := views.Load(key)
	if !ok {
		parsed, err := template.New("layout.html").Funcs(functions(translator(v.Lang))).ParseFS(files, "pages/layout.html", "pages/parts.html", "pages/"+v.Page+".html")
		if err != nil {
			return err
		}
		view, _ = views.LoadOrStore(key, parsed)
	}
	var body bytes.Buffer
	if err := view.(*template.Template).Execute(&body, v); err != nil {
		return err
	}
	v.w.Header().Set("Content-Type", "text/html; charset=utf-8")
	v.w.WriteHeader(v.status)
	_, _ = body.WriteTo(v.w)
	return nil
}

func functions(lang translator) template.FuncMap {
	return template.FuncMap{
		"t": lang.text, "label": lang.label, "pick": lang.pick, "price": lang.price, "amount": money.Show, "name": nameOf,
		"values": values, "chart": newChart, "indent": indent, "join": strings.Join,
		"list": func(items ...any) []any { return items },
		"add":  func(a, b int32) int32 { return a + b },
		"cut": func(prefix, text string) string {
			if rest, ok := strings.CutPrefix(text, prefix); ok {
				return rest
			}
			return ""
		},
		"field": func(name, currency string) string { return strings.TrimSuffix(name, "_"+strings.ToLower(currency)) },
	}
}

// values returns the names of an enum's values.
func values(name string) ([]string, error) {
	found, err := protoregistry.GlobalTypes.FindEnumByName(protoreflect.FullName("jisr.v1." + name))
	if err != nil {
		return nil, err
	}
	return enum.Names(found.Descriptor()), nil
}

// indent lays out JSON, and leaves other text as it is.
func indent(text string) string {
	var out bytes.Buffer
	if len(text) > 64<<10 || wire.CheckSyntax([]byte(text)) != nil || json.Indent(&out, []byte(text), "", "  ") != nil {
		return text
	}
	return out.String()
}
