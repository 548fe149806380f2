package wire

import (
	"strings"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
)

// timestampName is the one message that has a short form and no other.
const timestampName = "google.protobuf.Timestamp"

// shortForm is how a message is written as a string.
type shortForm struct {
	// want says what the message takes. It reads on from "must be".
	want string
	// read fills the message from text, or returns false.
	read func(text string, into proto.Message) bool
}

// shortForms are the messages that may be written as a string.
var shortForms = map[protoreflect.FullName]shortForm{
	timestampName: {
		want: "an ISO 8601 time such as 2026-06-20T12:00:00Z",
		read: readTimestamp,
	},
	"jisr.v1.Brand": {
		want: `a string or {"en": …, "ar": …}`,
		read: readBrand,
	},
	"jisr.v1.CategoryPath": {
		want: `a string or {"en": […], "ar": […]}`,
		read: readCategoryPath,
	},
}

// HasShortForm reports whether a request may write the message as a string.
func HasShortForm(desc protoreflect.MessageDescriptor) bool {
	_, has := shortForms[desc.FullName()]
	return has
}

func readTimestamp(text string, into proto.Message) bool {
	moment, ok := ParseTime(text)
	if !ok {
		return false
	}
	proto.Merge(into, timestamppb.New(moment))
	return true
}

func readBrand(text string, into proto.Message) bool {
	into.(*jisrv1.Brand).En = text
	return true
}

func readCategoryPath(text string, into proto.Message) bool {
	into.(*jisrv1.CategoryPath).En = strings.SplitN(text, ">", maxItems)
	return true
}
