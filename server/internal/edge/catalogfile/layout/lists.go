package layout

import (
	"slices"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
)

// maxListed is past every list's own limit, and bounds what one cell can allocate.
const maxListed = 1024

// splitPaths reads "Home > Cups\, Mugs, Gifts". A backslash makes the next
// separator or backslash plain text. A blank segment stays, to be refused.
func splitPaths(text string, pathSeparator, levelSeparator rune) [][]string {
	var b pathsBuilder
	escaped := false
	// The added separator ends the last path, and the space keeps a final backslash from escaping it.
	for _, r := range text + " " + string(pathSeparator) {
		if len(b.paths) > maxListed || len(b.path) > maxListed {
			return append(b.paths, b.path)
		}

		switch {
		case escaped:
			if r != pathSeparator && r != levelSeparator && r != '\\' {
				b.name.WriteByte('\\')
			}
			b.name.WriteRune(r)
			escaped = false
		case r == '\\':
			escaped = true
		case r == pathSeparator:
			b.endPath()
		case r == levelSeparator:
			b.endName()
		default:
			b.name.WriteRune(r)
		}
	}
	return b.paths
}

type pathsBuilder struct {
	paths [][]string
	// path and name are the unfinished ones.
	path []string
	name strings.Builder
}

func (b *pathsBuilder) endName() {
	b.path = append(b.path, strings.TrimSpace(b.name.String()))
	b.name.Reset()
}

func (b *pathsBuilder) endPath() {
	b.endName()
	isBlank := len(b.path) == 1 && b.path[0] == ""
	if !isBlank {
		b.paths = append(b.paths, b.path)
	}
	b.path = nil
}

// addPaths pairs English paths with Arabic ones by position.
func (p *TextProduct) addPaths(en, ar [][]string) {
	if len(ar) > 0 && len(ar) != len(en) {
		p.warn("unpaired_categories",
			"There are %d English category paths and %d Arabic, which do not pair up; the Arabic were left out.",
			len(en), len(ar))
		ar = nil
	}

	for i, names := range en {
		if len(p.paths) >= maxListed {
			return
		}
		added := &jisrv1.CategoryPath{En: names}
		if ar != nil {
			added.Ar = ar[i]
		}
		p.paths = append(p.paths, added)
	}
}

// addImages adds the addresses that the product does not have yet.
func (p *TextProduct) addImages(urls []string) {
	for _, url := range urls {
		url = strings.TrimSpace(url)
		if url != "" && len(p.images) < maxListed && !slices.Contains(p.images, url) {
			p.images = append(p.images, url)
		}
	}
}

// splitImages parts a platform's list at its commas, but for those inside an
// address, such as …/w_100,h_100/a.jpg.
func splitImages(text string) []string {
	var urls []string
	for _, part := range strings.SplitN(text, ",", maxListed) {
		last := len(urls) - 1
		if last >= 0 && isAbsolute(urls[last]) && !startsAddress(part) {
			urls[last] += "," + part
		} else {
			urls = append(urls, part)
		}
	}
	// Magento writes this for no image.
	return slices.DeleteFunc(urls, func(url string) bool { return url == "no_selection" })
}

func isAbsolute(url string) bool {
	return strings.Contains(url, "//")
}

func startsAddress(afterComma string) bool {
	return isAbsolute(afterComma) || strings.HasPrefix(afterComma, " ") || strings.HasPrefix(afterComma, "/")
}
