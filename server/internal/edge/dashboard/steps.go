package dashboard

import (
	"context"
	"net/url"
	"strings"

	"google.golang.org/protobuf/proto"

	"github.com/jisr-hub/jisr/server/internal/base/wire"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
)

const (
	defaultPageSize = "50"
	maxPageSize     = "1000"
)

// step reads or changes something for a page.
type step func(*pageContext) error

// messagePointer is *T, where T is a generated message. It lets generic code make a T.
type messagePointer[T any] interface {
	*T
	proto.Message
}

// call calls an API method with a request that is filled from the parameters that
// name its fields, and from the path.
func call[T, Res any, Req messagePointer[T]](
	c *pageContext,
	method func(context.Context, Req) (*Res, error),
	params url.Values,
) (*Res, error) {
	req := Req(new(T))
	if err := c.fillRequest(req, params); err != nil {
		return nil, err
	}
	return method(c.ctx, req)
}

// fillRequest passes over the parameters that name no field. The path wins over a parameter.
func (c *pageContext) fillRequest(req proto.Message, params url.Values) error {
	fields := url.Values{}
	for _, field := range wire.Fields(req.ProtoReflect().Descriptor()) {
		inPath := c.r.PathValue(field.Key)
		switch {
		case inPath != "":
			fields.Set(field.Key, inPath)
		case params.Has(field.Key):
			fields[field.Key] = params[field.Key]
		}
	}
	return wire.UnmarshalQuery(fields, req, nil)
}

// callAndKeep is call for a reply that the template shows, as Data[name].
func callAndKeep[T, Res any, Req messagePointer[T]](
	c *pageContext,
	name string,
	method func(context.Context, Req) (*Res, error),
	params url.Values,
) error {
	res, err := call(c, method, params)
	if err != nil {
		return err
	}
	c.Data[name] = res
	return nil
}

// fetch reads something for the page, with the filters in the query that are not empty.
func fetch[T, Res any, Req messagePointer[T]](name string, method func(context.Context, Req) (*Res, error)) step {
	return func(c *pageContext) error {
		filters := url.Values{"page_size": {defaultPageSize}}
		for key := range c.Query {
			if value := strings.TrimSpace(c.Query.Get(key)); value != "" {
				filters.Set(key, value)
			}
		}
		return callAndKeep(c, name, method, filters)
	}
}

// fetchAll is fetch for a short list beside the page's own, whose filters and pages are not its.
func fetchAll[T, Res any, Req messagePointer[T]](name string, method func(context.Context, Req) (*Res, error)) step {
	return func(c *pageContext) error {
		return callAndKeep(c, name, method, url.Values{"page_size": {maxPageSize}})
	}
}

// submit makes the call that a form stands for.
func submit[T, Res any, Req messagePointer[T]](method func(context.Context, Req) (*Res, error)) step {
	return func(c *pageContext) error {
		_, err := call(c, method, c.Form)
		return err
	}
}

// submitAndShow is submit for a reply that cannot be fetched again, such as a secret.
func submitAndShow[T, Res any, Req messagePointer[T]](
	name string,
	method func(context.Context, Req) (*Res, error),
) step {
	return func(c *pageContext) error {
		return callAndKeep(c, name, method, c.Form)
	}
}

// download sends a file in the place of the page.
func download[T any, Req messagePointer[T]](method func(context.Context, Req) (*api.Download, error)) step {
	return func(c *pageContext) error {
		file, err := call(c, method, c.Query)
		if err != nil {
			return err
		}
		file.Send(c.w)
		c.answered = true
		return nil
	}
}
