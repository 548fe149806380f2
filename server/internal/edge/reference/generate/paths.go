package main

import (
	"strings"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
)

const about = "The plain JSON routes of a Jisr hub. Each is also an RPC, over Connect, gRPC and gRPC-Web. " +
	"Amounts named *_fils are thousandths of the shop's currency. Replies may gain keys and enum values. " +
	"Routes in other systems' formats (Shopkit, HubRise, Keeta, Keysers) follow those systems' own documents."

var file = object{"type": "string", "format": "binary"}

func content(schema object, types ...string) object {
	byType := object{}
	for _, name := range types {
		byType[name] = object{"schema": schema}
	}
	return byType
}

func asJSON(schema object) object { return content(schema, "application/json") }

func (g *generator) document(methods []*api.Method) object {
	paths, tags := map[string]object{}, []object{}
	for _, method := range methods {
		tag := strings.TrimSuffix(string(method.Parent().Name()), "Service")
		if len(tags) == 0 || tags[len(tags)-1]["name"] != tag {
			tags = append(tags, object{"name": tag, "description": g.comment(method.Parent())})
		}
		for i, route := range method.Routes {
			operation := g.operation(method, route)
			operation["tags"], operation["operationId"] = []string{tag}, string(method.Name())+strings.Repeat("InShop", i)
			if paths[route.Path] == nil {
				paths[route.Path] = object{}
			}
			paths[route.Path][strings.ToLower(route.Verb)] = operation
		}
	}
	g.schemas["Error"] = object{"type": "object", "description": "Why a request was refused.", "required": []string{"error", "code"}, "properties": object{
		"error": object{"type": "string", "description": "A sentence that names the cause."},
		"code":  object{"type": "string", "enum": api.Codes()},
	}}
	return object{
		"openapi": "3.1.0", "info": object{"title": "Jisr", "version": "v1", "description": about}, "servers": []any{object{"url": "/"}},
		"security": []any{object{"key": []any{}}, object{"bearer": []any{}}}, "tags": tags, "paths": paths,
		"webhooks": object{"connector": g.webhook(&jisrv1.Webhook{}), "subscription": g.webhook(&jisrv1.Change{})},
		"components": object{"schemas": g.schemas, "securitySchemes": object{
			"key": object{"type": "apiKey", "in": "header", "name": "X-API-Key"}, "bearer": object{"type": "http", "scheme": "bearer"},
		}},
	}
}

func header(name, description string, required bool) object {
	return object{"name": name, "in": "header", "description": description, "required": required, "schema": typed("string")}
}

func (g *generator) operation(method *api.Method, route api.Route) object {
	var roles, inPath []string
	for _, role := range method.Access.GetRoles() {
		roles = append(roles, enum.Name(role))
	}
	parameters := []object{}
	for _, field := range wire.Fields(method.Input()) {
		parameter := object{"name": field.Key, "in": "query", "description": g.comment(field), "schema": g.field(field, request)}
		switch {
		case strings.Contains(route.Path, "{"+field.Key+"}"):
			parameter["in"], parameter["required"], inPath = "path", true, append(inPath, field.Key)
		case route.Body == "*":
			continue
		case field.IsMap():
			parameter["content"] = asJSON(parameter["schema"].(object))
			delete(parameter, "schema")
		}
		parameters = append(parameters, parameter)
	}
	if !strings.HasPrefix(route.Path, "/api/admin/") {
		parameters = append(parameters, header("X-Shop", "A shop's public key. Only the operator's token needs it.", false))
	}
	status, success := "200", g.success(method, route)
	operation := object{"description": g.comment(method) + " Who may call it: " + strings.Join(roles, ", ") + ".", "parameters": parameters}
	switch {
	case method.Name() == "SendEvents":
		event := g.message((&jisrv1.Event{}).ProtoReflect().Descriptor(), request)
		operation["requestBody"] = object{"required": true, "content": asJSON(object{"oneOf": []any{event, listOf(event)}})}
	case route.Body == "file":
		types := content(file, "text/csv", "application/xml", "application/octet-stream")
		types["application/json"] = object{"schema": object{"type": []string{"array", "object"}}}
		types["multipart/form-data"] = object{"schema": object{"type": "object", "required": []string{"file"}, "properties": object{"file": file}}}
		status, operation["requestBody"] = "202", object{"required": true, "content": types}
	case route.Body == "*":
		body := g.object(method.Input(), request, inPath)
		g.schemas[string(method.Input().Name())] = body
		operation["requestBody"] = object{"required": len(body["required"].([]string)) > 0, "content": asJSON(ref(string(method.Input().Name())))}
	}
	operation["responses"] = object{
		status:    object{"description": "Success.", "content": success},
		"default": object{"description": "An error. A 429 or a 503 has Retry-After.", "content": asJSON(ref("Error"))},
	}
	return operation
}

func (g *generator) success(method *api.Method, route api.Route) object {
	switch {
	case method.IsStreamingServer():
		return content(file, "*/*")
	case route.ResponseBody != "":
		return asJSON(g.message(method.Output().Fields().ByName(protoreflect.Name(route.ResponseBody)).Message(), reply))
	}
	return asJSON(g.message(method.Output(), reply))
}

func (g *generator) webhook(body proto.Message) object {
	desc := body.ProtoReflect().Descriptor()
	return object{"post": object{
		"operationId": "Receive" + desc.Name(), "description": g.comment(desc), "security": []any{},
		"parameters": []object{
			header("X-Signature", "The hex HMAC-SHA256 of the raw body, keyed with the whole signing secret.", true),
			header("X-Event-Id", "The id to deduplicate on.", true),
			header("webhook-id", "The same id, as Standard Webhooks names it.", true),
			header("webhook-timestamp", "The time of this attempt, in Unix seconds.", true),
			header("webhook-signature", "The Standard Webhooks signature; one for each secret during a rotation.", true),
		},
		"requestBody": object{"required": true, "content": asJSON(g.message(desc, reply))},
		"responses":   object{"2XX": object{"description": "An acknowledgement. Anything else is retried."}},
	}}
}
