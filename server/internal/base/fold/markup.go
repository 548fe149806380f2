package fold

import (
	"html"
	"regexp"
	"strings"
)

var markup = regexp.MustCompile(`(?is)<style.*?</style>|<script.*?</script>|</?[a-z!][^<>]*>`)

// WithoutMarkup returns the text of HTML.
func WithoutMarkup(text string) string {
	if strings.Contains(text, "<") {
		text = markup.ReplaceAllString(text, " ")
	}
	return html.UnescapeString(text)
}
