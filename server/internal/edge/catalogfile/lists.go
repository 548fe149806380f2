package catalogfile

import (
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
)

// maxListed is past every list's own limit, and bounds what one cell can allocate.
const maxListed = 1024

// splitPaths reads "Home > Cups\, Mugs, Gifts". A backslash makes the next
// separator or backslash plain text. A blank segment stays, to be refused.
func splitPaths(text string, between, within rune) (paths [][]string) {
	var path []string
	var name strings.Builder
	escaped := false
	for _, r := range text + " " + string(between) {
		switch {
		case len(paths) > maxListed || len(path) > maxListed:
			return append(paths, path)
		case escaped && r != between && r != within && r != '\\':
			name.WriteString(`\` + string(r))
		case escaped || r != '\\' && r != between && r != within:
			name.WriteRune(r)
		case r != '\\':
			path = append(path, strings.TrimSpace(name.String()))
			name.Reset()
		}
		if r == between && !escaped {
			if len(path) > 1 || path[0] != "" {
				paths = append(paths, path)
			}
			path = nil
		}
		escaped = !escaped && r == '\\'
	}
	return paths
}

// addPaths pairs English paths with Arabic ones by position.
func (d *draft) addPaths(en, ar [][]string) {
	if len(ar) > 0 && len(ar) != len(en) {
		d.warn("unpaired_categories", "There are %d English category paths and %d Arabic, which do not pair up; the Arabic were left out.", len(en), len(ar))
		ar = nil
	}
	for i, names := range en[:max(0, min(len(en), maxListed-len(d.paths)))] {
		path := &jisrv1.CategoryPath{En: names}
		if ar != nil {
			path.Ar = ar[i]
		}
		d.paths = append(d.paths, path)
	}
}

// addImages adds the addresses that the draft does not have yet.
func (d *draft) addImages(urls []string) {
	for _, url := range urls {
		if url = strings.TrimSpace(url); url != "" && len(d.images) < maxListed && !slices.Contains(d.images, url) {
			d.images = append(d.images, url)
		}
	}
}

// splitImages parts a platform's list at its commas, but for those inside an
// address, such as …/w_100,h_100/a.jpg.
func splitImages(text string) (urls []string) {
	for _, part := range strings.SplitN(text, ",", maxListed) {
		last := len(urls) - 1
		if last >= 0 && strings.Contains(urls[last], "//") && !strings.Contains(part, "//") && !strings.HasPrefix(part, " ") && !strings.HasPrefix(part, "/") {
			urls[last] += "," + part
		} else {
			urls = append(urls, part)
		}
	}
	return slices.DeleteFunc(urls, func(url string) bool { return url == "no_selection" })
}

var pathEscapes = strings.NewReplacer(`\`, `\\`, ",", `\,`, ">", `\>`)

// joinPaths is the reverse of splitPaths, in the canonical form.
func joinPaths(paths []*jisrv1.CategoryPath, names func(*jisrv1.CategoryPath) []string) string {
	texts := make([]string, len(paths))
	for i, path := range paths {
		escaped := slices.Clone(names(path))
		for depth, name := range escaped {
			escaped[depth] = pathEscapes.Replace(name)
		}
		texts[i] = catalog.PathText(escaped)
	}
	return strings.Join(texts, ", ")
}

// listed returns the items of a cell that holds JSON: an array's, or those of
// the XML elements in it. It fails the draft if they are not all text.
func (d *draft) listed(f field, c cell) (texts []string) {
	var walk func(value jsontext.Value, depth int)
	walk = func(value jsontext.Value, depth int) {
		switch text, ok := wire.Text(value); {
		case ok:
			texts = append(texts, text)
		case value.Kind() == '[' && depth < 2:
			for element := range wire.Elements(value) {
				walk(element, 2)
			}
		case value.Kind() == '{' && depth == 0:
			for _, member := range wire.Members(value) {
				walk(member, 1)
			}
		default:
			d.fail(fault.Field(fieldNames[f], "must be text, or a list of texts."))
		}
	}
	walk(jsontext.Value(c.text), 0)
	return texts[:min(len(texts), maxListed)]
}
