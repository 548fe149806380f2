package api

import (
	"context"
	"errors"
	"log/slog"
	"net/http"
	"slices"
	"strings"

	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"
	"google.golang.org/grpc/status"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
)

// RouteRecorder is a ResponseWriter that logs a request's route. The gateway is a
// router inside the mux, and so knows more than the mux's pattern.
type RouteRecorder interface {
	SetRoute(route string)
}

// gatewayHooks guard the gateway's routes and write its errors.
type gatewayHooks struct {
	guard   *Guard
	log     *slog.Logger
	methods []*Method
	// endpoints is keyed as the gateway prints a route: "GET /api/orders/{order_ref=*}".
	endpoints map[string]endpoint
}

// newGateway returns the router of the plain JSON routes, with none on it yet.
func (a *API) newGateway(methods []*Method) *runtime.ServeMux {
	hooks := &gatewayHooks{guard: a.Guard, log: a.Log, methods: methods, endpoints: endpointsOf(methods)}
	forwardNoHeader := func(string) (string, bool) { return "", false }
	return runtime.NewServeMux(
		runtime.WithMarshalerOption(runtime.MIMEWildcard, contractJSON{}),
		runtime.WithUnescapingMode(runtime.UnescapingModeAllExceptReserved),
		runtime.WithDisablePathLengthFallback(),
		runtime.WithIncomingHeaderMatcher(forwardNoHeader),
		runtime.WithWriteContentLength(),
		runtime.WithMiddlewares(hooks.guardRoute),
		runtime.WithErrorHandler(hooks.writeError),
		runtime.WithRoutingErrorHandler(hooks.writeRoutingError),
	)
}

func endpointsOf(methods []*Method) map[string]endpoint {
	endpoints := map[string]endpoint{}
	for _, method := range methods {
		for _, route := range method.Routes {
			pattern := strings.ReplaceAll(route.Path, "}", "=*}")
			endpoints[route.Verb+" "+pattern] = endpoint{method: method, route: route}
		}
	}
	return endpoints
}

func (h *gatewayHooks) guardRoute(next runtime.HandlerFunc) runtime.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request, inPath map[string]string) {
		pattern, _ := runtime.HTTPPattern(r.Context())
		route := r.Method + " " + pattern.String()
		if recorder, ok := w.(RouteRecorder); ok {
			recorder.SetRoute(strings.ReplaceAll(route, "=*", ""))
		}

		admitted, err := h.admit(r, route, inPath)
		if err != nil {
			WriteError(w, r, h.log, err)
			return
		}
		next(w, admitted, inPath)
	}
}

func (h *gatewayHooks) admit(r *http.Request, route string, inPath map[string]string) (*http.Request, error) {
	endpoint, hasTerms := h.endpoints[route]
	if !hasTerms {
		return nil, NoRoute(r)
	}
	admitted, err := h.guard.admitWithBody(r, endpoint.method.Access)
	if err != nil {
		return nil, err
	}
	if err := endpoint.prepare(admitted, inPath); err != nil {
		return nil, err
	}
	return admitted, nil
}

func (h *gatewayHooks) writeError(
	_ context.Context,
	_ *runtime.ServeMux,
	_ runtime.Marshaler,
	w http.ResponseWriter,
	r *http.Request,
	err error,
) {
	WriteError(w, r, h.log, unflattenFault(err))
}

func (h *gatewayHooks) writeRoutingError(
	_ context.Context,
	_ *runtime.ServeMux,
	_ runtime.Marshaler,
	w http.ResponseWriter,
	r *http.Request,
	httpStatus int,
) {
	if httpStatus != http.StatusMethodNotAllowed {
		WriteError(w, r, h.log, NoRoute(r))
		return
	}
	allowed := strings.Join(h.allowedVerbs(r.URL.EscapedPath()), ", ")
	w.Header().Set("Allow", allowed)
	WriteError(w, r, h.log, fault.New(fault.WrongMethod, "This route takes %s, not %s.", allowed, r.Method))
}

func (h *gatewayHooks) allowedVerbs(path string) []string {
	var verbs []string
	for _, method := range h.methods {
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

// flattenFault puts a fault's code into its text. Generated code keeps only the text
// of an error that it meets before it calls the service.
func flattenFault(err error) error {
	f := fault.Of(err)
	if slices.Contains(keptCodes, f.Code) {
		return errors.New(string(f.Code) + ": " + f.Message)
	}
	return errors.New(f.Message)
}

// unflattenFault undoes flattenFault, and makes faults of the generated code's own errors.
func unflattenFault(err error) error {
	if _, isFault := errors.AsType[*fault.Error](err); isFault {
		return err
	}
	flattened, ok := status.FromError(err)
	if !ok {
		return err
	}

	text := flattened.Message()
	for _, code := range keptCodes {
		if message, ok := strings.CutPrefix(text, string(code)+": "); ok {
			return fault.New(code, "%s", message)
		}
	}
	return fault.New(fault.Invalid, "%s", text)
}
