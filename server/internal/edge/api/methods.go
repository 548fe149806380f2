package api

import (
	"cmp"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"google.golang.org/genproto/googleapis/api/annotations"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
)

// Method is an RPC, and the terms that its proto states.
type Method struct {
	protoreflect.MethodDescriptor
	// Procedure is its path, such as /jisr.v1.OrderService/PlaceOrder.
	Procedure string
	Access    *jisrv1.Access
	Routes    []Route
}

// Route is a plain JSON route of an RPC.
type Route struct {
	Verb string
	Path string
	// Body and ResponseBody are as in google.api.http.
	Body         string
	ResponseBody string
}

// Match returns the parameters in an escaped path, if it is this route's.
func (r Route) Match(path string) (url.Values, bool) {
	patterns := strings.Split(r.Path, "/")
	segments := strings.Split(path, "/")
	if len(patterns) != len(segments) {
		return nil, false
	}

	params := url.Values{}
	for i, pattern := range patterns {
		if !strings.HasPrefix(pattern, "{") {
			if pattern != segments[i] {
				return nil, false
			}
			continue
		}
		value, err := url.PathUnescape(segments[i])
		if err != nil {
			return nil, false
		}
		params.Set(strings.Trim(pattern, "{}"), value)
	}
	return params, true
}

// Methods returns every RPC of the contract, in the order of their services' names.
// It fails if one does not say who may call it.
func Methods() ([]*Method, error) {
	var methods []*Method
	for _, service := range serviceDescriptors() {
		for i := range service.Methods().Len() {
			method, err := newMethod(service.Methods().Get(i))
			if err != nil {
				return nil, err
			}
			methods = append(methods, method)
		}
	}
	return methods, nil
}

// ServiceNames returns the full names of the services that have these methods.
func ServiceNames(methods []*Method) []string {
	var names []string
	for _, method := range methods {
		names = append(names, string(method.Parent().FullName()))
	}
	return slices.Compact(names)
}

func serviceDescriptors() []protoreflect.ServiceDescriptor {
	var all []protoreflect.ServiceDescriptor
	protoregistry.GlobalFiles.RangeFilesByPackage("jisr.v1", func(file protoreflect.FileDescriptor) bool {
		for i := range file.Services().Len() {
			all = append(all, file.Services().Get(i))
		}
		return true
	})
	slices.SortFunc(all, func(a, b protoreflect.ServiceDescriptor) int {
		return cmp.Compare(a.Name(), b.Name())
	})
	return all
}

func newMethod(desc protoreflect.MethodDescriptor) (*Method, error) {
	access := proto.GetExtension(desc.Options(), jisrv1.E_Access).(*jisrv1.Access)
	if len(access.GetRoles()) == 0 {
		return nil, fmt.Errorf("%s does not state who may call it", desc.FullName())
	}
	return &Method{
		MethodDescriptor: desc,
		Procedure:        fmt.Sprintf("/%s/%s", desc.Parent().FullName(), desc.Name()),
		Access:           access,
		Routes:           routesOf(desc),
	}, nil
}

// routesOf returns an RPC's main route, and then its additional ones. It may have none.
func routesOf(desc protoreflect.MethodDescriptor) []Route {
	main := proto.GetExtension(desc.Options(), annotations.E_Http).(*annotations.HttpRule)
	bindings := append([]*annotations.HttpRule{main}, main.GetAdditionalBindings()...)

	var routes []Route
	for _, binding := range bindings {
		verb, path := verbAndPath(binding)
		if path == "" {
			continue
		}
		routes = append(routes, Route{
			Verb:         verb,
			Path:         path,
			Body:         binding.GetBody(),
			ResponseBody: binding.GetResponseBody(),
		})
	}
	return routes
}

func verbAndPath(binding *annotations.HttpRule) (verb, path string) {
	switch pattern := binding.GetPattern().(type) {
	case *annotations.HttpRule_Get:
		return http.MethodGet, pattern.Get
	case *annotations.HttpRule_Post:
		return http.MethodPost, pattern.Post
	case *annotations.HttpRule_Put:
		return http.MethodPut, pattern.Put
	case *annotations.HttpRule_Patch:
		return http.MethodPatch, pattern.Patch
	case *annotations.HttpRule_Delete:
		return http.MethodDelete, pattern.Delete
	default:
		return "", ""
	}
}
