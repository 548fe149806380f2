package keysers

import (
	"cmp"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/money"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
)

const (
	required, optional = true, false
	maxDetails         = 100
)

type detail struct {
	Path    string `json:"path"`
	Message string `json:"message"`
}

// problems are all that is wrong with a body. No message repeats a value, which
// could be an OCR field's.
type problems struct {
	details []detail
	// version is set if it is not supported.
	version *string
}

func (*problems) Error() string { return "invalid payload" }

// add keeps the first problem of each path.
func (p *problems) add(path, message string) {
	if len(p.details) < maxDetails && !slices.ContainsFunc(p.details, func(d detail) bool { return d.Path == path }) {
		p.details = append(p.details, detail{path, message})
	}
}

func (p *problems) fault() error {
	if len(p.details) == 0 {
		return nil
	}
	return &fault.Error{Code: fault.Invalid, Cause: p, Message: fmt.Sprintf("'%s' %s.", cmp.Or(p.details[0].Path, "body"), p.details[0].Message)}
}

// object is a JSON object whose members are read strictly: a number is never a string.
type object struct {
	*problems
	path    string
	members map[string]jsontext.Value
}

func (p *problems) object(path string, value jsontext.Value) object {
	if value.Kind() != '{' {
		p.add(path, "must be an object")
		// Its members' absence is no further problem.
		return object{problems: &problems{}}
	}
	return object{p, path, maps.Collect(wire.Members(value))}
}

func (o object) pathOf(key string) string { return strings.TrimPrefix(o.path+"."+key, ".") }

func (o object) refuse(key, message string) { o.add(o.pathOf(key), message) }

// value returns a member of the right kind, or nil. A null is taken for absent.
func (o object) value(key string, kind jsontext.Kind, want string, needed bool) jsontext.Value {
	switch value := o.members[key]; {
	case value.Kind() == kind:
		return value
	case value != nil && value.Kind() != 'n':
		o.refuse(key, "must be "+want)
	case needed:
		o.refuse(key, "is required")
	}
	return nil
}

func (o object) text(key string, needed bool) string {
	value := o.value(key, '"', "a string", needed)
	text, ok := wire.Text(value)
	if value != nil && (!ok || !valid.Storable(text)) {
		o.refuse(key, "must be UTF-8 text with no NUL character")
		return ""
	}
	if needed && valid.Blank(text) {
		o.refuse(key, "must not be empty")
	}
	return strings.TrimSpace(text)
}

// name is text that has a length limit.
func (o object) name(key string, needed bool) string {
	text := o.text(key, needed)
	if utf8.RuneCountInString(text) > 255 {
		o.refuse(key, "must be at most 255 characters")
	}
	return text
}

func (o object) amount(key string) *int64 {
	value := o.value(key, '0', "a number", optional)
	if value == nil {
		return nil
	}
	fils, err := money.ParsePrice(string(value))
	if err != nil {
		o.refuse(key, err.Error())
	}
	return &fils
}

func (o object) time(key string, needed bool) *timestamppb.Timestamp {
	text := o.text(key, needed)
	moment, ok := wire.ParseTime(text)
	if ok {
		return timestamppb.New(moment)
	}
	if text != "" {
		o.refuse(key, "must be an ISO 8601 time")
	}
	return nil
}

func (o object) list(key string) []jsontext.Value {
	values := slices.Collect(wire.Elements(o.value(key, '[', "an array", optional)))
	if len(values) > maxItems {
		o.refuse(key, fmt.Sprintf("must have at most %d entries", maxItems))
		return nil
	}
	return values
}

func (o object) urls(key string) (urls []string) {
	for i, value := range o.list(key) {
		text, ok := wire.Text(value)
		if address, err := url.Parse(text); !ok || err != nil || address.Host == "" || address.Scheme != "https" && address.Scheme != "http" {
			o.refuse(fmt.Sprint(key, ".", i), "must be an http or https URL")
		}
		urls = append(urls, text)
	}
	return urls
}
