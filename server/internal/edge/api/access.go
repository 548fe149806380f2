package api

import (
	"fmt"
	"net/url"
	"slices"
	"strings"

	"google.golang.org/genproto/googleapis/api/annotations"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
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
	Verb, Path string
	// Body and ResponseBody are as in google.api.http.
	Body, ResponseBody string
}

// Match returns the parameters in an escaped path, if it is this route's.
func (r Route) Match(path string) (url.Values, bool) {
	params := url.Values{}
	return params, slices.EqualFunc(strings.Split(r.Path, "/"), strings.Split(path, "/"), func(want, got string) bool {
		if !strings.HasPrefix(want, "{") {
			return want == got
		}
		value, err := url.PathUnescape(got)
		params.Set(strings.Trim(want, "{}"), value)
		return err == nil
	})
}

// Methods returns every RPC of the contract. It fails if one does not say who
// may call it.
func Methods() (methods []*Method, err error) {
	protoregistry.GlobalFiles.RangeFilesByPackage("jisr.v1", func(file protoreflect.FileDescriptor) bool {
		for i := range file.Services().Len() {
			service := file.Services().Get(i)
			for j := range service.Methods().Len() {
				var method *Method
				if method, err = describe(service.Methods().Get(j)); err != nil {
					return false
				}
				methods = append(methods, method)
			}
		}
		return true
	})
	slices.SortStableFunc(methods, func(a, b *Method) int { return strings.Compare(string(a.Parent().Name()), string(b.Parent().Name())) })
	return methods, err
}

func describe(desc protoreflect.MethodDescriptor) (*Method, error) {
	method := &Method{
		MethodDescriptor: desc,
		Procedure:        fmt.Sprintf("/%s/%s", desc.Parent().FullName(), desc.Name()),
		Access:           proto.GetExtension(desc.Options(), jisrv1.E_Access).(*jisrv1.Access),
	}
	if len(method.Access.GetRoles()) == 0 {
		return nil, fmt.Errorf("%s does not state who may call it", desc.FullName())
	}
	main := proto.GetExtension(desc.Options(), annotations.E_Http).(*annotations.HttpRule)
	for _, rule := range append([]*annotations.HttpRule{main}, main.GetAdditionalBindings()...) {
		paths := map[string]string{
			"GET": rule.GetGet(), "POST": rule.GetPost(), "PUT": rule.GetPut(), "PATCH": rule.GetPatch(), "DELETE": rule.GetDelete(),
		}
		for verb, path := range paths {
			if path != "" {
				method.Routes = append(method.Routes, Route{verb, path, rule.GetBody(), rule.GetResponseBody()})
			}
		}
	}
	return method, nil
}

// permits returns a fault unless the role is one of those that the terms list.
func permits(access *jisrv1.Access, role jisrv1.Role) error {
	roles := access.GetRoles()
	if slices.Contains(roles, role) || role == jisrv1.Role_ROLE_OPERATOR && slices.Contains(roles, jisrv1.Role_ROLE_OWNER) {
		return nil
	}
	names := make([]string, len(roles))
	for i, allowed := range roles {
		names[i] = enum.Name(allowed)
	}
	return fault.New(fault.Forbidden, "This key has the role %s; the call is for: %s.", enum.Name(role), strings.Join(names, ", "))
}

func maxRequestBytes(access *jisrv1.Access) int64 {
	return int64(max(1, access.GetMaxRequestMib())) << 20
}
