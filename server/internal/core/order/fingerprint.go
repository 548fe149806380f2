package order

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"slices"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
)

// fingerprint tells a retry from another order under the same request id. It is stored, so it
// depends on nothing but the fields' numbers and values: no library promises its encoding for
// good. Fields added to the request later leave it as it is while they are unset.
func fingerprint(req *jisrv1.PlaceOrderRequest) string {
	hash := sha256.New()
	writeFields(hash, req.ProtoReflect())
	return hex.EncodeToString(hash.Sum(nil)[:16])
}

// writeFields writes a message that has no maps, as a normalized request has none.
func writeFields(to io.Writer, message protoreflect.Message) {
	var fields []protoreflect.FieldDescriptor
	for field := range message.Range {
		fields = append(fields, field)
	}
	slices.SortFunc(fields, func(a, b protoreflect.FieldDescriptor) int { return cmp.Compare(a.Number(), b.Number()) })

	for _, field := range fields {
		value := message.Get(field)
		if !field.IsList() {
			writeValue(to, field, value)
			continue
		}
		for i := range value.List().Len() {
			writeValue(to, field, value.List().Get(i))
		}
	}
}

func writeValue(to io.Writer, field protoreflect.FieldDescriptor, value protoreflect.Value) {
	if field.Message() == nil {
		text := fmt.Sprint(value.Interface())
		fmt.Fprintf(to, "%d:%d:%s", field.Number(), len(text), text)
		return
	}
	fmt.Fprintf(to, "%d{", field.Number())
	writeFields(to, value.Message())
	fmt.Fprint(to, "}")
}

// firstFingerprint is what database format 1 stored. The test of that release's database holds it still.
func firstFingerprint(req *jisrv1.PlaceOrderRequest) string {
	encoded, _ := proto.MarshalOptions{Deterministic: true}.Marshal(req) // Its text has been checked.
	sum := sha256.Sum256(encoded)
	return hex.EncodeToString(sum[:16])
}
