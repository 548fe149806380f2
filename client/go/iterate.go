package jisr

import (
	"context"
	"iter"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// Page is the reply of a list RPC.
type Page interface{ GetNextPageToken() string }

// All yields the items of every page of a list, and ends after an error:
//
//	jisr.All(ctx, hub.Orders.ListOrders, &jisrv1.ListOrdersRequest{}, (*jisrv1.ListOrdersResponse).GetOrders)
func All[Req interface {
	proto.Message
	GetPageToken() string
}, Res Page, Item any](
	ctx context.Context,
	list func(context.Context, Req) (Res, error),
	first Req,
	items func(Res) []Item,
) iter.Seq2[Item, error] {
	return func(yield func(Item, error) bool) {
		req := copyOf(first)
		for {
			res, err := list(ctx, req)
			if err != nil {
				var none Item
				yield(none, err)
				return
			}

			if !yieldEach(items(res), yield) {
				return
			}

			if res.GetNextPageToken() == "" {
				return
			}
			setString(req, "page_token", res.GetNextPageToken())
		}
	}
}

// yieldEach reports whether the consumer wants more.
func yieldEach[Item any](items []Item, yield func(Item, error) bool) bool {
	for _, item := range items {
		if !yield(item, nil) {
			return false
		}
	}
	return true
}

// copyOf takes nil for an empty request.
func copyOf[Req proto.Message](req Req) Req {
	fresh := req.ProtoReflect().New().Interface()
	proto.Merge(fresh, req)
	return fresh.(Req)
}

// setString sets a field by name, since generated messages have no setters.
func setString(req proto.Message, name protoreflect.Name, value string) {
	message := req.ProtoReflect()
	field := message.Descriptor().Fields().ByName(name)
	message.Set(field, protoreflect.ValueOfString(value))
}
