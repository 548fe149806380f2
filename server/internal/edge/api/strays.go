package api

import (
	"net/url"
	"slices"
	"strings"

	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/descriptorpb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
)

// lenientWrites pass over a stray parameter, such as ?source=erp, and take the later of two
// equal keys, because released programs may rely on that. Every other write refuses both:
// those that destroy or send much, and any new one.
var lenientWrites = []protoreflect.Name{
	"SendEvents",
	"PlaceOrder", "CancelOrder", "SetOrderStatus", "MarkOrderPaid", "RefundOrder",
	"RequestInvoice", "RequestShipping", "UpdateShipment",
	"UpdateCustomer", "UpdateHours",
	"RepriceQuote", "ApproveQuote", "RejectQuote",
	"CreateShop", "UpdateShop", "CreateConnection",
	"SetKeetaChannel", "SetKeysersChannel",
	"CreateSubscription", "UpdateSubscription", "SuspendSubscription", "ResumeSubscription",
	"AcknowledgeChanges", "TestSubscription", "TestIntegration",
}

func isLenientWrite(method *Method) bool {
	return slices.Contains(lenientWrites, method.Name())
}

func isRead(method *Method) bool {
	options := method.Options().(*descriptorpb.MethodOptions)
	return options.GetIdempotencyLevel() == descriptorpb.MethodOptions_NO_SIDE_EFFECTS
}

// isPlainRead reports a read that takes nothing but its path, and so has no filter to mistype.
func isPlainRead(method *Method) bool {
	if !isRead(method) || method.IsStreamingServer() || len(method.Routes) == 0 {
		return false
	}
	return strings.Count(method.Routes[0].Path, "{") == method.Input().Fields().Len()
}

// withoutStrays returns a raw query less its stray parameters.
func withoutStrays(rawQuery string, method *Method) string {
	kept := slices.DeleteFunc(strings.Split(rawQuery, "&"), func(pair string) bool {
		return isStrayPair(method, pair)
	})
	return strings.Join(kept, "&")
}

// isStrayPair looks on both sides of a semicolon, with which some programs join parameters.
func isStrayPair(method *Method, pair string) bool {
	for part := range strings.SplitSeq(pair, ";") {
		key, text, _ := strings.Cut(part, "=")
		if unescaped, err := url.QueryUnescape(key); err == nil {
			key = unescaped
		}
		if !wire.IsStray(method.Input(), key, text) {
			return false
		}
		// That route's body is an event, so its caller knows no other fields. But the key says
		// which shop it is for, and some platforms tag every URL with ?shop=.
		if method.Name() == "SendEvents" && key != "shop" && !wire.IsStray(eventDescriptor, key, text) {
			return false
		}
	}
	return true
}

var eventDescriptor = (&jisrv1.Event{}).ProtoReflect().Descriptor()
