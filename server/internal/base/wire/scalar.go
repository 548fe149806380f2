package wire

import (
	"math"
	"net/url"
	"regexp"
	"strings"
	"time"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/money"
)

// shortForms are the messages that may be written as a string.
var shortForms = map[protoreflect.FullName]struct {
	want string
	read func(text string, into proto.Message) bool
}{
	timestampName: {"an ISO 8601 time such as 2026-06-20T12:00:00Z", func(text string, into proto.Message) bool {
		moment, ok := ParseTime(text)
		proto.Merge(into, timestamppb.New(moment))
		return ok
	}},
	"jisr.v1.Brand": {`a string or {"en": …, "ar": …}`, func(text string, into proto.Message) bool {
		into.(*jisrv1.Brand).En = text
		return true
	}},
	"jisr.v1.CategoryPath": {`a string or {"en": […], "ar": […]}`, func(text string, into proto.Message) bool {
		into.(*jisrv1.CategoryPath).En = strings.SplitN(text, ">", maxItems)
		return true
	}},
}

// parseScalar returns the value that text spells, which is invalid if it spells
// none, and what the field wants.
func parseScalar(field protoreflect.FieldDescriptor, text string) (value protoreflect.Value, want string) {
	if field.Kind() == protoreflect.StringKind {
		return protoreflect.ValueOfString(text), "a string"
	}
	text = strings.TrimSpace(text)
	switch field.Kind() {
	case protoreflect.BoolKind:
		if truth := text == "1" || strings.EqualFold(text, "true"); truth || text == "0" || strings.EqualFold(text, "false") {
			value = protoreflect.ValueOfBool(truth)
		}
		return value, "true or false"
	case protoreflect.EnumKind:
		if number, ok := enum.Number(field.Enum(), text); ok {
			value = protoreflect.ValueOfEnum(number)
		}
		return value, "one of " + strings.Join(enum.Names(field.Enum()), ", ")
	case protoreflect.Int32Kind:
		if number, err := money.Scale(text, 0); err == nil && number >= math.MinInt32 && number <= math.MaxInt32 {
			value = protoreflect.ValueOfInt32(int32(number))
		}
		return value, "a whole number of at most 9 digits"
	}
	if number, err := money.Scale(text, 0); err == nil {
		value = protoreflect.ValueOfInt64(number)
	}
	return value, "a whole number of at most 18 digits"
}

// A space stands for the plus of an offset, as it does in an unescaped query.
var isoTime = regexp.MustCompile(
	`^(\d{4})-?(\d\d)-?(\d\d)(?:[Tt ](\d\d):?(\d\d)(?::?(\d\d)([.,]\d+)?)? ?(?:[Zz]|([-+ ]\d\d)(?::?(\d\d))?)?)?$`)

// ParseTime reads an ISO 8601 date or time. No offset means UTC.
func ParseTime(text string) (time.Time, bool) {
	moment, err := time.Parse(time.RFC3339, text)
	if err != nil {
		p := isoTime.FindStringSubmatch(strings.TrimSpace(text))
		if p == nil {
			return time.Time{}, false
		}
		or := func(part, fallback string) string { return part + fallback[len(part):] }
		offset := strings.Replace(or(p[8], "+00"), " ", "+", 1) + ":" + or(p[9], "00")
		moment, err = time.Parse(time.RFC3339,
			p[1]+"-"+p[2]+"-"+p[3]+"T"+or(p[4], "00")+":"+or(p[5], "00")+":"+or(p[6], "00")+p[7]+offset)
	}
	return moment, err == nil && timestamppb.New(moment).IsValid()
}

// UnmarshalQuery reads URL parameters into a request, except any that skip
// reports. An unknown one is refused: a mistyped filter would widen a list.
func UnmarshalQuery(query url.Values, into proto.Message, skip func(key string) bool) error {
	msg := into.ProtoReflect()
	for key, texts := range query {
		if skip != nil && skip(key) {
			continue
		}
		field := formOf(msg.Descriptor()).byKey[key]
		if field == nil {
			return fault.New(fault.Invalid, "%s is not a parameter of this route.", fault.Quote(key))
		}
		for _, text := range texts {
			if err := setParameter(msg, field, text); err != nil {
				return err
			}
		}
	}
	return nil
}

func setParameter(msg protoreflect.Message, field *Field, text string) error {
	if text == "" && field.Kind() != protoreflect.StringKind {
		return nil
	}
	if field.IsMap() {
		var d decoder
		if d.fail(CheckSyntax([]byte(text))); d.err == nil {
			d.field(field.Key, []byte(strings.TrimSpace(text)), msg, field)
		}
		return d.err
	}
	var value protoreflect.Value
	want := "left out"
	if field.Kind() != protoreflect.MessageKind {
		value, want = parseScalar(field, text)
	} else if short, ok := shortForms[field.Message().FullName()]; ok && !field.IsList() {
		if want = short.want; short.read(text, msg.Mutable(field.FieldDescriptor).Message().Interface()) {
			return nil
		}
	}
	switch {
	case !value.IsValid():
		return fault.Field(field.Key, "must be %s, not %s.", want, fault.Quote(text))
	case field.IsList():
		msg.Mutable(field.FieldDescriptor).List().Append(value)
	default:
		msg.Set(field.FieldDescriptor, value)
	}
	return nil
}

// HasShortForm reports whether a request may write the message as a string.
func HasShortForm(desc protoreflect.MessageDescriptor) bool {
	_, has := shortForms[desc.FullName()]
	return has
}
