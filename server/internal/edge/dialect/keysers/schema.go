package keysers

import (
	"cmp"
	"fmt"
	"maps"
	"net/mail"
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
	maxDetails     = 100
	maxListEntries = 200
	maxShortText   = 255
)

// presence says whether a member may be left out.
type presence int

const (
	optional presence = iota
	required
)

// kind is a type of JSON value, and what a message calls it.
type kind struct {
	json jsontext.Kind
	name string
}

var (
	kindString = kind{json: '"', name: "a string"}
	kindNumber = kind{json: '0', name: "a number"}
	kindArray  = kind{json: '[', name: "an array"}
	kindObject = kind{json: '{', name: "an object"}
	kindNull   = kind{json: 'n', name: "null"}
)

// detail is one problem, as a reply lists it.
type detail struct {
	Path    string `json:"path"`
	Message string `json:"message"`
}

// problems are all that is wrong with a body. No message repeats a value, which
// could be an OCR field's.
type problems struct {
	details            []detail
	unsupportedVersion string
}

func (*problems) Error() string { return "invalid payload" }

// add keeps the first problem of each path.
func (p *problems) add(path, message string) {
	samePath := func(d detail) bool { return d.Path == path }
	if len(p.details) >= maxDetails || slices.ContainsFunc(p.details, samePath) {
		return
	}
	p.details = append(p.details, detail{Path: path, Message: message})
}

// refusal returns a fault that names the first problem and wraps them all, or nil if there is none.
func (p *problems) refusal() error {
	if len(p.details) == 0 {
		return nil
	}
	first := p.details[0]
	return &fault.Error{
		Code:    fault.Invalid,
		Message: fmt.Sprintf("'%s' %s.", cmp.Or(first.Path, "body"), first.Message),
		Cause:   p,
	}
}

// object is a JSON object whose members are read strictly: a number is never a
// string. Its methods add what is wrong to problems, and return what they can.
type object struct {
	problems *problems
	path     string
	members  map[string]jsontext.Value
}

func readObject(found *problems, path string, value jsontext.Value) object {
	if value.Kind() != kindObject.json {
		found.add(path, "must be "+kindObject.name)
		// Its members' absence is no further problem.
		return ignoredObject()
	}
	return object{problems: found, path: path, members: maps.Collect(wire.Members(value))}
}

// ignoredObject has no members, and its problems go nowhere.
func ignoredObject() object {
	return object{problems: &problems{}}
}

// child reads an object that lies within this one, at key.
func (o object) child(key string, value jsontext.Value) object {
	return readObject(o.problems, o.pathOf(key), value)
}

func (o object) pathOf(key string) string {
	return strings.TrimPrefix(o.path+"."+key, ".")
}

func (o object) refuse(key, message string) {
	o.problems.add(o.pathOf(key), message)
}

// value returns a member of the right kind, or nil. A null is taken for absent.
func (o object) value(key string, want kind, need presence) jsontext.Value {
	value := o.members[key]
	if value.Kind() == want.json {
		return value
	}

	present := value != nil && value.Kind() != kindNull.json
	if present {
		o.refuse(key, "must be "+want.name)
	} else if need == required {
		o.refuse(key, "is required")
	}
	return nil
}

func (o object) text(key string, need presence) string {
	value := o.value(key, kindString, need)
	if value == nil {
		return ""
	}

	text, ok := wire.Text(value)
	if !ok || !valid.Storable(text) {
		o.refuse(key, "must be UTF-8 text with no NUL character")
		return ""
	}
	if need == required && valid.Blank(text) {
		o.refuse(key, "must not be empty")
	}
	return strings.TrimSpace(text)
}

func (o object) shortText(key string, need presence) string {
	text := o.text(key, need)
	if utf8.RuneCountInString(text) > maxShortText {
		o.refuse(key, fmt.Sprintf("must be at most %d characters", maxShortText))
	}
	return text
}

// email takes a bare address, with no name before it.
func (o object) email(key string) string {
	text := o.shortText(key, optional)
	if text == "" {
		return ""
	}
	address, err := mail.ParseAddress(text)
	if err != nil || address.Address != text {
		o.refuse(key, "must be an email address")
	}
	return text
}

// amount returns fils, or nil if the member is absent.
func (o object) amount(key string) *int64 {
	value := o.value(key, kindNumber, optional)
	if value == nil {
		return nil
	}
	fils, err := money.ParsePrice(string(value))
	if err != nil {
		o.refuse(key, err.Error())
	}
	return &fils
}

func (o object) time(key string, need presence) *timestamppb.Timestamp {
	text := o.text(key, need)
	if text == "" {
		return nil
	}
	moment, ok := wire.ParseTime(text)
	if !ok {
		o.refuse(key, "must be an ISO 8601 time")
		return nil
	}
	return timestamppb.New(moment)
}

func (o object) list(key string) []jsontext.Value {
	array := o.value(key, kindArray, optional)
	values := slices.Collect(wire.Elements(array))
	if len(values) > maxListEntries {
		o.refuse(key, fmt.Sprintf("must have at most %d entries", maxListEntries))
		return nil
	}
	return values
}

func (o object) urls(key string) []string {
	var urls []string
	for i, value := range o.list(key) {
		text, ok := wire.Text(value)
		if !ok || !isWebURL(text) {
			o.refuse(fmt.Sprint(key, ".", i), "must be an http or https URL")
		}
		urls = append(urls, text)
	}
	return urls
}

func isWebURL(text string) bool {
	address, err := url.Parse(text)
	if err != nil {
		return false
	}
	return address.Host != "" && (address.Scheme == "https" || address.Scheme == "http")
}
