package api_test

import (
	"fmt"
	"math"
	"net/http"
	"regexp"
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/known/timestamppb"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
)

// These tests walk the descriptors, so a new RPC or field is held to them as it is added.

const invalid = "invalid_argument"

var (
	// destroysOrSends names the RPCs that must refuse even a stray parameter.
	destroysOrSends = regexp.MustCompile(
		`^(Delete|Disable|Erase|Revoke|Rotate|Provision|Redrive|Replay|Retry|Confirm|Upload|Undo|` +
			`Register)`)
	// takesStrayParameters names those that must go on passing over one.
	takesStrayParameters = regexp.MustCompile(
		`^(SendEvents|(Place|Cancel|Refund|Get)Order|SetOrderStatus|MarkOrderPaid|Request(Invoice|Shipping)|` +
			`Update(Shipment|Customer|Hours|Shop|Subscription)|(Get|Reprice|Approve|Reject)Quote|` +
			`Create(Shop|Connection|Subscription)|Set(Keeta|Keysers)Channel|SuspendSubscription)$`)
	// takesUnknownFields names those that do so in their message too.
	takesUnknownFields = regexp.MustCompile(
		`^(PlaceOrder|ListCategories|Get(Product|Order|Customer|Hours|Quote|Shop|Integration|Overview|Channels|` +
			`Event|Delivery|Subscription|InboxChange))$`)

	anyParameter = regexp.MustCompile(`\{\w+\}`)
)

// pathOf names the shop, and things that it does not have.
func pathOf(s *Shop, route api.Route) string {
	return anyParameter.ReplaceAllString(strings.ReplaceAll(route.Path, "{shop}", s.Key), "999")
}

func TestEveryRouteObeysOrRefusesItsQueryAndBody(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	for _, method := range everyMethod(t) {
		for _, route := range method.Routes {
			client := admittedTo(s, method)
			send := func(query, body string) *Reply { return client.Do(route.Verb, pathOf(s, route)+query, body) }

			checkUnknownParameters(method, send)
			for _, field := range wire.Fields(method.Input()) {
				checkParameter(route, field, send)
			}
			checkBody(method, route, send)
		}
	}
}

func checkBody(method *api.Method, route api.Route, send func(query, body string) *Reply) {
	name := string(method.Name())
	fields := wire.Fields(method.Input())
	switch {
	case route.Body == "" && (route.Verb != http.MethodGet || method.Input().Fields().ByName("page_size") != nil):
		send("", `{"dry_run":true}`).Fails(invalid, "takes no body")
		send("", `dry_run=true`).Fails(invalid, "takes no body")
	case route.Body == "*" && destroysOrSends.MatchString(name) && len(fields) > 0:
		send("", fmt.Sprintf(`{%q:"1",%[1]q:"2"}`, fields[0].Key)).Fails(invalid, "is given twice")
	}
}

func checkUnknownParameters(method *api.Method, send func(query, body string) *Reply) {
	name := string(method.Name())
	switch {
	case destroysOrSends.MatchString(name):
		send("?source=erp", "").Fails(invalid, `"source" is not a parameter`)
		send("?source=50%", "").Fails(invalid, "cannot be read")
	case takesStrayParameters.MatchString(name), takesUnknownFields.MatchString(name):
		send("?source=erp&odd=50%;x&dry_run=false", "").Lacks("parameter")
	}

	send("?dryRun=true", "").Fails(invalid, `"dryRun" is not a parameter`)
	send("?source=erp;dry_run=true", "").Fails(invalid, "cannot be read")
	if method.Input().Fields().ByName("dry_run") == nil {
		send("?dry_run=true", "").Fails(invalid, `"dry_run" is not a parameter`)
	}
}

// checkParameter shows that a field is read from the query, by what is refused there.
func checkParameter(route api.Route, field *wire.Field, send func(query, body string) *Reply) {
	key := field.Key
	send("?"+strings.ToUpper(key)+"=1", "").Fails(invalid, "is not a parameter")

	one, other, isScalar := twoValues(field)
	if !isScalar {
		send("?"+key+"=x", "").Fails(invalid, "")
		return
	}
	if !field.IsList() {
		send(fmt.Sprintf("?%s=%s&%[1]s=%[3]s", key, one, other), "").Fails(invalid, "'"+key+"' is given twice")
	}
	if field.Kind() == protoreflect.BoolKind {
		send("?"+key, "").Fails(invalid, "'"+key+"' needs a value")
	}

	inPath := strings.Contains(route.Path, "{"+key+"}")
	if inPath {
		send("?"+key+"="+one, "").Fails(invalid, "in the path, and something else")
	}
	if route.Body != "*" || field.IsList() {
		return
	}
	body := fmt.Sprintf(`{%q:%q}`, key, other)
	send("?"+key+"="+one, body).Fails(invalid, "'"+key+"' has one value in the query and another in the body")
	if inPath {
		send("", body).Fails(invalid, "in the path, and something else")
	}
}

// twoValues returns two that a field can have in a query, or false if it has none.
func twoValues(field *wire.Field) (one, other string, ok bool) {
	switch {
	case field.IsMap():
		return "", "", false
	case field.Kind() == protoreflect.BoolKind:
		return "true", "false", true
	case field.Kind() == protoreflect.EnumKind:
		names := enum.Names(field.Enum())
		return names[0], names[1], true
	case field.Kind() == protoreflect.MessageKind:
		return "2026-01-01", "2026-01-02", field.Message().FullName() == "google.protobuf.Timestamp"
	default:
		return "1", "2", true
	}
}

func TestEveryRPCRefusesAParameterThatItWouldNotRead(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	for _, method := range everyMethod(t) {
		if method.IsStreamingServer() {
			continue
		}
		client := admittedTo(s, method).WithHeader("Content-Type", "application/json")
		const refusal = "an RPC takes its fields in its message"

		client.Post(method.Procedure+"?dry_run=true", "{}").Contains(refusal)
		for _, field := range wire.Fields(method.Input()) {
			client.Post(method.Procedure+"?"+field.JSONName()+"=1", "{}").Contains(refusal)
		}

		name := string(method.Name())
		switch {
		case isRead(method):
			get := method.Procedure + "?connect=v1&encoding=json&message=%7B%7D"
			client.Get(get + "&_=123").Lacks(refusal)
			client.Get(get + "&dry_run=1").Contains(refusal)
			client.Get(get + "&message=%7B%7D").Contains("'message' is given twice")
		case destroysOrSends.MatchString(name):
			client.Post(method.Procedure+"?source=erp", "{}").Contains(refusal)
		case takesStrayParameters.MatchString(name):
			client.Post(method.Procedure+"?source=erp", "{}").Lacks(refusal)
		}
	}
}

// unknownField is field 999 in binary.
var unknownField = string(protowire.AppendVarint(protowire.AppendTag(nil, 999, protowire.VarintType), 1))

func TestEveryRPCRefusesAnUnknownFieldOnEveryTransport(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	for _, method := range everyMethod(t) {
		// An event's are warned of, which TestEventsInAnRPCsJSON and TestUnknownFieldsInBinary show.
		if method.Name() == "SendEvents" {
			continue
		}
		client := admittedTo(s, method)
		check := func(via transport, message, key string) {
			reply := via.call(client, method, message)
			if takesUnknownFields.MatchString(string(method.Name())) {
				reply.Lacks("is not a field")
			} else if !strings.HasPrefix(string(method.Name()), "Get") {
				reply.Fails(invalid, `"`+key+`" is not a field`)
			}
		}

		for _, via := range jsonTransports {
			check(via, `{"colour":"red"}`, "colour")
		}
		for _, via := range binaryTransports {
			check(via, unknownField, "#999")
		}
	}
}

func TestEveryRPCRefusesAValueThatItDoesNotKnow(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	inJSON := jsonTransports[0]
	inBinary := binaryTransports[0]
	for _, method := range everyMethod(t) {
		client := admittedTo(s, method)
		for _, field := range wire.Fields(method.Input()) {
			misspelt := fmt.Sprintf(`{%q:1}`, strings.ToUpper(field.Key))
			inJSON.call(client, method, misspelt).Fails(invalid, "is not a field")

			req := newMessage(method.Input()).ProtoReflect()
			switch {
			case field.Kind() == protoreflect.EnumKind:
				inJSON.call(client, method, `{"`+field.Key+`":"NEW"}`).Fails(invalid, "'"+field.Key+"' must be one of")
				inJSON.call(client, method, `{"`+field.Key+`":99}`).Fails(invalid, "'"+field.Key+"' must be one of")
				req.Set(field.FieldDescriptor, protoreflect.ValueOfEnum(99))
			case field.Message() != nil && field.Message().FullName() == "google.protobuf.Timestamp":
				noTime := &timestamppb.Timestamp{Seconds: math.MaxInt64}
				req.Set(field.FieldDescriptor, protoreflect.ValueOfMessage(noTime.ProtoReflect()))
			default:
				continue
			}
			inBinary.call(client, method, encoded(t, req.Interface())).Fails(invalid, "'"+field.Key+"'")
		}
	}
}

func TestWhatProtojsonWritesIsReadAsProtojsonReadsIt(t *testing.T) {
	t.Parallel()
	styles := []protojson.MarshalOptions{
		{},
		{UseProtoNames: true, UseEnumNumbers: true, Multiline: true},
		{EmitUnpopulated: true},
		{EmitUnpopulated: true, UseProtoNames: true},
	}

	for _, method := range everyMethod(t) {
		full := newMessage(method.Input())
		fill(full.ProtoReflect(), 0)
		for _, want := range []proto.Message{full, newMessage(method.Input())} {
			for _, style := range styles {
				text, err := style.Marshal(want)
				Must(t, err)
				got := newMessage(method.Input())
				extras, err := wire.DecodeRPC(text, got)
				if err != nil || len(extras) > 0 || !proto.Equal(got, want) {
					t.Errorf("%s\nis read as %v, with the extras %v and the error %v", text, got, extras, err)
				}
			}
		}
	}
}

// fill sets every field. Of a oneof it sets the member that choice picks, and a list has an item for each choice.
func fill(msg protoreflect.Message, choice int) {
	const choices = 8

	if stamp, ok := msg.Interface().(*timestamppb.Timestamp); ok {
		stamp.Seconds = Epoch.Unix()
		stamp.Nanos = 1
		return
	}
	for i := range msg.Descriptor().Fields().Len() {
		field := msg.Descriptor().Fields().Get(i)
		oneof := field.ContainingOneof()
		switch {
		case oneof != nil && oneof.Fields().Get(choice%oneof.Fields().Len()) != field:
		case field.IsMap():
			entries := msg.Mutable(field).Map()
			entries.Set(protoreflect.ValueOfString("JOD").MapKey(), filled(field.MapValue(), entries.NewValue(), 0))
		case field.IsList():
			list := msg.Mutable(field).List()
			for itemChoice := range choices {
				list.Append(filled(field, list.NewElement(), itemChoice))
			}
		default:
			msg.Set(field, filled(field, msg.NewField(field), choice))
		}
	}
}

func filled(field protoreflect.FieldDescriptor, empty protoreflect.Value, choice int) protoreflect.Value {
	switch field.Kind() {
	case protoreflect.MessageKind:
		fill(empty.Message(), choice)
		return empty
	case protoreflect.StringKind:
		return protoreflect.ValueOfString(" شاي \"A\" > B ")
	case protoreflect.BytesKind:
		return protoreflect.ValueOfBytes([]byte{0xff, 0xfe, 0, 1})
	case protoreflect.BoolKind:
		return protoreflect.ValueOfBool(true)
	case protoreflect.EnumKind:
		return protoreflect.ValueOfEnum(1)
	case protoreflect.Int32Kind:
		return protoreflect.ValueOfInt32(math.MinInt32)
	default:
		return protoreflect.ValueOfInt64(math.MaxInt64)
	}
}
