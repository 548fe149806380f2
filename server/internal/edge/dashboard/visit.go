package dashboard

import (
	"context"
	"maps"
	"net/http"
	"net/url"
	"strings"

	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
)

// visit is one request, and all that its template sees.
type visit struct {
	Page, Lang  string
	Caller      *shop.Caller
	Query, Form url.Values
	// Data has what the steps fetched, by name.
	Data    map[string]any
	Problem *fault.Error

	w      http.ResponseWriter
	r      *http.Request
	ctx    context.Context
	status int
	// answered says that there is no page to render.
	answered bool
}

func (v *visit) IsOperator() bool {
	return v.Caller != nil && v.Caller.Role == jisrv1.Role_ROLE_OPERATOR
}

// Home is the address of the shop's overview, or "" outside a shop.
func (v *visit) Home() string {
	if v.Caller == nil || v.Caller.Shop.ID == 0 {
		return ""
	}
	return "/shops/" + v.Caller.Shop.GetPublicKey()
}

// With is this page's address with one parameter changed. A new filter starts at the first page.
func (v *visit) With(key, value string) string {
	query := maps.Clone(v.Query)
	if query.Del("done"); key != "lang" {
		query.Del("page_token")
	}
	query.Set(key, value)
	return "?" + query.Encode()
}

// Typed is what a refused form held in a field, or else the stored value.
func (v *visit) Typed(action, field string, stored any) any {
	if v.Problem != nil && v.Form.Get("do") == action {
		return v.Form.Get(field)
	}
	return stored
}

func (v *visit) redirect(to string) {
	http.Redirect(v.w, v.r, to, http.StatusSeeOther)
	v.answered = true
}

// act runs the action that a form names. Unless that has something to show only
// once, the browser is sent to fetch the page again, so a reload repeats nothing.
func (v *visit) act(p page) error {
	name := v.Query.Get("do")
	if name != "upload" {
		body, err := api.ReadCapped(v.r, maxFormBytes)
		if err != nil {
			return err
		}
		if v.Form, err = url.ParseQuery(string(body)); err != nil {
			return fault.New(fault.Invalid, "The form could not be read.")
		}
		name = v.Form.Get("do")
	}
	action, known := p.actions[name]
	if !known {
		return fault.New(fault.Invalid, "This page has no action %s.", fault.Quote(name))
	}
	if err := action(v); err != nil || v.answered || len(v.Data) > 0 {
		return err
	}
	v.redirect(v.r.URL.EscapedPath() + v.With("done", name))
	return nil
}

type request[T any] interface {
	*T
	proto.Message
}

// call fills a request from the parameters that name its fields, and from the path.
func call[T, Res any, Req request[T]](v *visit, method func(context.Context, Req) (Res, error), given url.Values) (res Res, err error) {
	req, params := Req(new(T)), url.Values{}
	for _, field := range wire.Fields(req.ProtoReflect().Descriptor()) {
		if inPath := v.r.PathValue(field.Key); inPath != "" {
			params.Set(field.Key, inPath)
		} else if given.Has(field.Key) {
			params[field.Key] = given[field.Key]
		}
	}
	if err := wire.UnmarshalQuery(params, req, nil); err != nil {
		return res, err
	}
	return method(v.ctx, req)
}

// fetch reads something for the page, with the filters in the query that are not empty.
func fetch[T, Res any, Req request[T]](name string, method func(context.Context, Req) (Res, error)) step {
	return func(v *visit) (err error) {
		filters := url.Values{"page_size": {"50"}}
		for key := range v.Query {
			if value := strings.TrimSpace(v.Query.Get(key)); value != "" {
				filters.Set(key, value)
			}
		}
		v.Data[name], err = call(v, method, filters)
		return err
	}
}

// fetchAll is fetch for a short list beside the page's own, whose filters and pages are not its.
func fetchAll[T, Res any, Req request[T]](name string, method func(context.Context, Req) (Res, error)) step {
	return func(v *visit) (err error) {
		v.Data[name], err = call(v, method, url.Values{"page_size": {"1000"}})
		return err
	}
}

// submit makes the call that a form stands for.
func submit[T, Res any, Req request[T]](method func(context.Context, Req) (Res, error)) step {
	return func(v *visit) error {
		_, err := call(v, method, v.Form)
		return err
	}
}

// show is submit for a reply that cannot be fetched again, such as a secret.
func show[T, Res any, Req request[T]](name string, method func(context.Context, Req) (Res, error)) step {
	return func(v *visit) error {
		res, err := call(v, method, v.Form)
		if err == nil {
			v.Data[name] = res
		}
		return err
	}
}

func download[T any, Req request[T]](method func(context.Context, Req) (*api.Download, error)) step {
	return func(v *visit) error {
		file, err := call(v, method, v.Query)
		if v.answered = err == nil; v.answered {
			file.Send(v.w)
		}
		return err
	}
}
