package api

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"
	"github.com/grpc-ecosystem/grpc-gateway/v2/utilities"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
	"github.com/jisr-hub/jisr/server/internal/core/inbox"
)

// The gateway keeps its query parser in a global, so it is set once.
var _ = runtime.NewServeMux(runtime.SetQueryParameterParser(queryParser{}))

func (a *API) newGateway(methods []*Method) *runtime.ServeMux {
	access := map[string]*jisrv1.Access{}
	for _, method := range methods {
		for _, route := range method.Routes {
			access[route.Verb+" "+strings.ReplaceAll(route.Path, "}", "=*}")] = method.Access
		}
	}
	return runtime.NewServeMux(
		runtime.WithMarshalerOption(runtime.MIMEWildcard, contractJSON{}),
		runtime.WithUnescapingMode(runtime.UnescapingModeAllExceptReserved),
		runtime.WithDisablePathLengthFallback(),
		runtime.WithIncomingHeaderMatcher(func(string) (string, bool) { return "", false }),
		runtime.WithWriteContentLength(),
		runtime.WithMiddlewares(func(next runtime.HandlerFunc) runtime.HandlerFunc {
			return func(w http.ResponseWriter, r *http.Request, params map[string]string) {
				// A route with no terms has no roles, so nobody is admitted to it.
				pattern, _ := runtime.HTTPPattern(r.Context())
				route := r.Method + " " + pattern.String()
				if named, ok := w.(interface{ SetRoute(string) }); ok {
					named.SetRoute(strings.ReplaceAll(route, "=*", ""))
				}
				admitted, err := a.Guard.admitBody(r, access[route])
				if err != nil {
					WriteError(w, r, a.Log, err)
					return
				}
				next(w, admitted, params)
			}
		}),
		runtime.WithErrorHandler(func(_ context.Context, _ *runtime.ServeMux, _ runtime.Marshaler, w http.ResponseWriter, r *http.Request, err error) {
			WriteError(w, r, a.Log, gatewayFault(err))
		}),
		runtime.WithRoutingErrorHandler(func(_ context.Context, _ *runtime.ServeMux, _ runtime.Marshaler, w http.ResponseWriter, r *http.Request, code int) {
			err := NoRoute(r)
			if code == http.StatusMethodNotAllowed {
				verbs := strings.Join(verbsOf(methods, r.URL.EscapedPath()), ", ")
				w.Header().Set("Allow", verbs)
				err = fault.New(fault.WrongMethod, "This route takes %s, not %s.", verbs, r.Method)
			}
			WriteError(w, r, a.Log, err)
		}),
	)
}

// NoRoute is the fault for a path that nothing serves.
func NoRoute(r *http.Request) error {
	return fault.New(fault.NotFound, "There is no route %s.", fault.Quote(r.URL.Path))
}

func verbsOf(methods []*Method, path string) (verbs []string) {
	for _, method := range methods {
		for _, route := range method.Routes {
			if _, ok := route.Match(path); ok {
				verbs = append(verbs, route.Verb)
			}
		}
	}
	slices.Sort(verbs)
	return slices.Compact(verbs)
}

// keptCodes are those of the faults that reading a body can meet, beside Invalid.
var keptCodes = []fault.Code{fault.TooLarge, fault.Unavailable}

// gatewayFault recovers a fault from generated code, which keeps only the text
// of an error that it meets before it calls the service.
func gatewayFault(err error) error {
	flattened, ok := status.FromError(err)
	if _, whole := errors.AsType[*fault.Error](err); whole || !ok {
		return err
	}
	for _, code := range keptCodes {
		if message, ok := strings.CutPrefix(flattened.Message(), string(code)+": "); ok {
			return fault.New(code, "%s", message)
		}
	}
	if rest, ok := strings.CutPrefix(flattened.Message(), "type mismatch, parameter: "); ok {
		name, _, _ := strings.Cut(rest, ",")
		return fault.Field(name, "in the path must be a whole number.")
	}
	return fault.New(fault.Invalid, "%s", flattened.Message())
}

// flatten is the other half of gatewayFault.
func flatten(err error) error {
	switch {
	case err == nil:
		return nil
	case slices.Contains(keptCodes, fault.Of(err).Code):
		return errors.New(string(fault.Of(err).Code) + ": " + fault.Of(err).Message)
	}
	return errors.New(fault.Of(err).Message)
}

// contractJSON is the gateway's marshaler, whatever the Content-Type: legacy
// systems often send a wrong one.
type contractJSON struct{}

func (contractJSON) ContentType(any) string { return "application/json" }

func (contractJSON) Marshal(value any) ([]byte, error) {
	return append(wire.Marshal(value.(proto.Message)), '\n'), nil
}

func (contractJSON) Unmarshal(data []byte, into any) error {
	if events, ok := into.(*jisrv1.SendEventsRequest); ok {
		return splitEvents(data, events)
	}
	if len(bytes.TrimSpace(data)) == 0 {
		return nil
	}
	return wire.Unmarshal(data, into.(proto.Message))
}

func (c contractJSON) NewDecoder(body io.Reader) runtime.Decoder {
	return runtime.DecoderFunc(func(into any) error {
		data, err := ReadBody(body)
		if err == nil {
			err = c.Unmarshal(bytes.TrimPrefix(data, []byte("\ufeff")), into)
		}
		return flatten(err)
	})
}

func (contractJSON) NewEncoder(w io.Writer) runtime.Encoder {
	return runtime.EncoderFunc(func(value any) error {
		_, err := w.Write(wire.Marshal(value.(proto.Message)))
		return err
	})
}

// splitEvents leaves each envelope undecoded, so that one which cannot be read
// fails alone.
func splitEvents(data []byte, into *jisrv1.SendEventsRequest) error {
	// In an array, nesting too is checked for each envelope apart.
	if err := wire.CheckSyntax(data); err != nil && (jsontext.Value(data).Kind() != '[' || !wire.IsValid(data)) {
		return err
	}
	envelopes := slices.Values([]jsontext.Value{data})
	if jsontext.Value(data).Kind() == '[' {
		envelopes = wire.Elements(data)
	}
	for envelope := range envelopes {
		if len(into.GetEvents()) == inbox.MaxEvents {
			return inbox.ErrTooMany
		}
		into.Events = append(into.Events, &jisrv1.Event{Data: &jisrv1.Event_EnvelopeJson{EnvelopeJson: string(envelope)}})
	}
	return nil
}

type queryParser struct{}

func (queryParser) Parse(into proto.Message, query url.Values, inPath *utilities.DoubleArray) error {
	return flatten(wire.UnmarshalQuery(query, into, func(key string) bool { return inPath.HasCommonPrefix([]string{key}) }))
}
