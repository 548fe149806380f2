package api

import (
	"bytes"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
)

// endpoint is a JSON route with its RPC.
type endpoint struct {
	method *Method
	route  Route
}

// bodyWithURL carries a request's path and query to the decoder, which generated code gives
// nothing but the body.
type bodyWithURL struct {
	io.ReadCloser
	input wire.Input
}

// prepare sees to it that no part of an admitted request goes unread. Generated code reads
// either a route's body or its query, or neither, and lets the path overrule both.
func (e endpoint) prepare(r *http.Request, inPath map[string]string) error {
	if e.route.Body == "file" {
		return nil // acceptUpload reads the query together with the form.
	}
	if err := e.normalizeIDs(inPath); err != nil {
		return err
	}

	query, err := e.query(r.URL.RawQuery)
	if err != nil {
		return err
	}

	input := wire.Input{Path: inPath, Query: query, LaterKeyWins: isLenientWrite(e.method)}
	if e.route.Body == "" {
		return e.checkWithoutBody(r, input)
	}
	r.Body = bodyWithURL{ReadCloser: r.Body, input: input}
	return nil
}

func (e endpoint) query(rawQuery string) (url.Values, error) {
	if rawQuery == "" {
		return nil, nil
	}
	if isLenientWrite(e.method) || isPlainRead(e.method) {
		rawQuery = withoutStrays(rawQuery, e.method)
	}
	return readQuery(rawQuery, e.method.Input())
}

// readQuery refuses what URL.Query would drop or blur: a pair that cannot be read, and the
// bare name of a bool, which would count as false.
func readQuery(rawQuery string, request protoreflect.MessageDescriptor) (url.Values, error) {
	for pair := range strings.SplitSeq(rawQuery, "&") {
		field := request.Fields().ByName(protoreflect.Name(pair))
		if field != nil && field.Kind() == protoreflect.BoolKind {
			return nil, fault.Field(pair, "needs a value: write %s=true.", pair)
		}
	}

	query, err := url.ParseQuery(rawQuery)
	if err != nil {
		return nil, fault.New(fault.Invalid,
			"The query cannot be read: join its parameters with &, and escape each ; and %% in them.")
	}
	return query, nil
}

// normalizeIDs rewrites the numbers in a path, since generated code would read 010 as 8.
func (e endpoint) normalizeIDs(inPath map[string]string) error {
	for name, text := range inPath {
		if e.method.Input().Fields().ByName(protoreflect.Name(name)).Kind() != protoreflect.Int64Kind {
			continue
		}
		id, err := strconv.ParseInt(text, 10, 64)
		if err != nil {
			return fault.Field(name, "in the path must be a whole number.")
		}
		inPath[name] = strconv.FormatInt(id, 10)
	}
	return nil
}

// emptyBodies are what HTTP libraries send for no body at all.
var emptyBodies = []string{"", "null", "[]", `""`}

// checkWithoutBody refuses a bad query, and a body that says more than the URL does.
func (e endpoint) checkWithoutBody(r *http.Request, input wire.Input) error {
	mindsBody := r.ContentLength != 0 && !isPlainRead(e.method)
	if len(input.Query) == 0 && !mindsBody {
		return nil
	}

	fromURL := newRequest(e.method)
	if err := input.Unmarshal(fromURL); err != nil {
		return err
	}
	if !mindsBody {
		return nil
	}

	body, err := readJSON(r.Body)
	if err != nil {
		return err
	}
	if slices.Contains(emptyBodies, string(bytes.TrimSpace(body))) {
		return nil
	}
	input.Body = body
	withBody := newRequest(e.method)
	if err := input.Unmarshal(withBody); err != nil || !proto.Equal(fromURL, withBody) {
		return fault.New(fault.Invalid, "This route takes no body: all that it reads is in its URL.")
	}
	return nil
}

// newRequest returns an empty request of the generated type.
func newRequest(method *Method) proto.Message {
	kind, _ := protoregistry.GlobalTypes.FindMessageByName(method.Input().FullName()) // Its descriptor came from there.
	return kind.New().Interface()
}

// decodeInput reads a body that prepare has seen, with its path and query.
func decodeInput(body io.Reader, into proto.Message) error {
	data, err := readJSON(body)
	if err != nil {
		return err
	}

	input := body.(bodyWithURL).input
	events, isEvents := into.(*jisrv1.SendEventsRequest)
	if !isEvents {
		input.Body = data
		return input.Unmarshal(into)
	}

	if err := input.Unmarshal(events); err != nil {
		return err
	}
	return splitEvents(data, events)
}

// readJSON returns a body without the byte-order mark that Windows tools add.
func readJSON(body io.Reader) ([]byte, error) {
	data, err := ReadBody(body)
	return bytes.TrimPrefix(data, []byte("\ufeff")), err
}
