package main

import (
	"strings"

	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
)

const about = "The plain JSON routes of a Jisr hub. Each is also an RPC, over Connect, gRPC and gRPC-Web. " +
	"Amounts named *_fils are thousandths of the shop's currency. Replies may gain keys and enum values. " +
	"Routes in other systems' formats (Shopkit, HubRise, Keeta, Keysers) follow those systems' own documents."

func (g *generator) document(methods []*api.Method) object {
	paths := g.paths(methods)
	webhooks := object{
		"connector":    g.webhook(&jisrv1.Webhook{}),
		"subscription": g.webhook(&jisrv1.Change{}),
	}
	g.schemas["Error"] = errorSchema()

	return object{
		"openapi":  "3.1.0",
		"info":     object{"title": "Jisr", "version": "v1", "description": about},
		"servers":  []object{{"url": "/"}},
		"security": []object{{"key": []any{}}, {"bearer": []any{}}},
		"tags":     g.tags(methods),
		"paths":    paths,
		"webhooks": webhooks,
		"components": object{
			"schemas": g.schemas,
			"securitySchemes": object{
				"key":    object{"type": "apiKey", "in": "header", "name": "X-API-Key"},
				"bearer": object{"type": "http", "scheme": "bearer"},
			},
		},
	}
}

// tags has one for each service. A service's methods come together.
func (g *generator) tags(methods []*api.Method) []object {
	tags := []object{}
	previous := ""
	for _, method := range methods {
		tag := tagOf(method)
		if tag != previous {
			tags = append(tags, object{"name": tag, "description": g.comment(method.Parent())})
		}
		previous = tag
	}
	return tags
}

func tagOf(method *api.Method) string {
	return strings.TrimSuffix(string(method.Parent().Name()), "Service")
}

func errorSchema() object {
	return object{
		"type":        "object",
		"description": "Why a request was refused.",
		"required":    []string{"error", "code"},
		"properties": object{
			"error": object{"type": "string", "description": "A sentence that names the cause."},
			"code":  object{"type": "string", "enum": api.Codes()},
		},
	}
}

func (g *generator) webhook(body proto.Message) object {
	desc := body.ProtoReflect().Descriptor()
	return object{"post": object{
		"operationId": "Receive" + desc.Name(),
		"description": g.comment(desc),
		"security":    []any{},
		"parameters": []object{
			requiredHeader("X-Signature", "The hex HMAC-SHA256 of the raw body, keyed with the whole signing secret."),
			requiredHeader("X-Event-Id", "The id to deduplicate on."),
			requiredHeader("webhook-id", "The same id, as Standard Webhooks names it."),
			requiredHeader("webhook-timestamp", "The time of this attempt, in Unix seconds."),
			requiredHeader("webhook-signature",
				"The Standard Webhooks signature; one for each secret during a rotation."),
		},
		"requestBody": object{"required": true, "content": jsonContent(g.messageRef(desc, reply))},
		"responses":   object{"2XX": object{"description": "An acknowledgement. Anything else is retried."}},
	}}
}
