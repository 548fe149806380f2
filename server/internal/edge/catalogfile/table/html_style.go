package table

import (
	"regexp"
	"strconv"
	"strings"
)

var (
	cssClass        = regexp.MustCompile(`\.([\w-]{1,64})\s*\{([^}]*)\}`)
	cssNumberFormat = regexp.MustCompile(`mso-number-format\s*:\s*(?:"((?:\\.|[^"\\])*)"|'([^']*)'|([^;]*))`)
	cssEscape       = regexp.MustCompile(`\\([[:xdigit:]]{4}|.)`)
)

// htmlStyles is what a page from Excel says of how its numbers are shown.
type htmlStyles struct {
	byClass  map[string]numberFormat
	from1904 bool
}

// readComment looks at the workbook's settings, which Excel hides from browsers in one.
func (s *htmlStyles) readComment(text string) {
	if strings.Contains(text, "<x:Date1904") {
		s.from1904 = true
	}
}

func (s *htmlStyles) readSheet(css string) {
	if s.byClass == nil {
		s.byClass = map[string]numberFormat{}
	}
	for _, rule := range cssClass.FindAllStringSubmatch(css, maxStyles) {
		format, found := cssFormat(rule[2])
		if found && len(s.byClass) < maxStyles {
			s.byClass[strings.Clone(rule[1])] = format
		}
	}
}

// formatOf takes a cell's class and style attributes.
func (s *htmlStyles) formatOf(class, style string) numberFormat {
	if format, found := cssFormat(style); found {
		return format
	}
	return s.byClass[class]
}

func cssFormat(declarations string) (numberFormat, bool) {
	match := cssNumberFormat.FindStringSubmatch(declarations)
	if match == nil {
		return numberFormat{}, false
	}
	code := cssEscape.ReplaceAllStringFunc(match[1]+match[2]+match[3], unescapeCSS)
	return parseNumberFormat(strings.TrimSpace(code)), true
}

// unescapeCSS reads \0022 or \#.
func unescapeCSS(escape string) string {
	escaped := escape[1:]
	code, err := strconv.ParseUint(escaped, 16, 16)
	if err != nil || len(escaped) == 1 {
		return escaped
	}
	return string(rune(code))
}
