package main

import (
	"strings"

	"google.golang.org/protobuf/reflect/protoreflect"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
)

// paths has an operation for each route, by path and then by verb.
func (g *generator) paths(methods []*api.Method) map[string]object {
	paths := map[string]object{}
	for _, method := range methods {
		for i, route := range method.Routes {
			operation := g.operation(method, route)
			// An RPC's second route is the one that names the shop in its path.
			operation["operationId"] = string(method.Name()) + strings.Repeat("InShop", i)

			if paths[route.Path] == nil {
				paths[route.Path] = object{}
			}
			paths[route.Path][strings.ToLower(route.Verb)] = operation
		}
	}
	return paths
}

func (g *generator) operation(method *api.Method, route api.Route) object {
	operation := object{
		"tags":        []string{tagOf(method)},
		"description": g.comment(method) + " Who may call it: " + roleNames(method) + ".",
		"parameters":  g.parameters(method, route),
		"responses":   g.responses(method, route),
	}
	switch {
	case method.Name() == "SendEvents":
		operation["requestBody"] = g.eventsBody()
	case route.Body == "file":
		operation["requestBody"] = fileBody()
	case route.Body == "*":
		operation["requestBody"] = g.messageBody(method, route)
	}
	return operation
}

func roleNames(method *api.Method) string {
	var names []string
	for _, role := range method.Access.GetRoles() {
		names = append(names, enum.Name(role))
	}
	return strings.Join(names, ", ")
}

// parameters are what a request carries outside its body.
func (g *generator) parameters(method *api.Method, route api.Route) []object {
	parameters := []object{}
	for _, field := range wire.Fields(method.Input()) {
		switch {
		case isInPath(field, route):
			parameters = append(parameters, g.pathParameter(field))
		case route.Body != "*":
			parameters = append(parameters, g.queryParameter(field))
		}
	}
	if !strings.HasPrefix(route.Path, "/api/admin/") {
		shopHeader := optionalHeader("X-Shop", "A shop's public key. Only the operator's token needs it.")
		parameters = append(parameters, shopHeader)
	}
	return parameters
}

func isInPath(field *wire.Field, route api.Route) bool {
	return strings.Contains(route.Path, "{"+field.Key+"}")
}

func (g *generator) pathParameter(field *wire.Field) object {
	return object{
		"name":        field.Key,
		"in":          "path",
		"required":    true,
		"description": g.comment(field),
		"schema":      g.fieldSchema(field, request),
	}
}

func (g *generator) queryParameter(field *wire.Field) object {
	parameter := object{"name": field.Key, "in": "query", "description": g.comment(field)}
	schema := g.fieldSchema(field, request)
	if field.IsMap() {
		parameter["content"] = jsonContent(schema)
	} else {
		parameter["schema"] = schema
	}
	return parameter
}

func optionalHeader(name, description string) object {
	return object{
		"name":        name,
		"in":          "header",
		"description": description,
		"required":    false,
		"schema":      ofType("string"),
	}
}

func requiredHeader(name, description string) object {
	header := optionalHeader(name, description)
	header["required"] = true
	return header
}

// eventsBody is one envelope, or an array of them.
func (g *generator) eventsBody() object {
	event := g.messageRef((&jisrv1.Event{}).ProtoReflect().Descriptor(), request)
	oneOrMany := object{"oneOf": []object{event, arrayOf(event)}}
	return object{"required": true, "content": jsonContent(oneOrMany)}
}

// fileBody is a catalog file, raw or in a form.
func fileBody() object {
	form := object{"type": "object", "required": []string{"file"}, "properties": object{"file": fileSchema()}}
	return object{
		"required": true,
		"content": object{
			"text/csv":                 object{"schema": fileSchema()},
			"application/xml":          object{"schema": fileSchema()},
			"application/octet-stream": object{"schema": fileSchema()},
			"application/json":         object{"schema": object{"type": []string{"array", "object"}}},
			"multipart/form-data":      object{"schema": form},
		},
	}
}

// messageBody is the RPC's request, without the fields that the path carries.
func (g *generator) messageBody(method *api.Method, route api.Route) object {
	var inPath []string
	for _, field := range wire.Fields(method.Input()) {
		if isInPath(field, route) {
			inPath = append(inPath, field.Key)
		}
	}

	name := string(method.Input().Name())
	body := g.objectSchema(method.Input(), request, inPath)
	g.schemas[name] = body
	return object{"required": len(body.Required) > 0, "content": jsonContent(ref(name))}
}

func (g *generator) responses(method *api.Method, route api.Route) object {
	status := "200"
	if route.Body == "file" {
		status = "202"
	}
	return object{
		status: object{
			"description": "Success.",
			"content":     g.successContent(method, route),
		},
		"default": object{
			"description": "An error. A 429 or a 503 has Retry-After.",
			"content":     jsonContent(ref("Error")),
		},
	}
}

func (g *generator) successContent(method *api.Method, route api.Route) object {
	if method.IsStreamingServer() {
		return object{"*/*": object{"schema": fileSchema()}}
	}
	body := method.Output()
	if route.ResponseBody != "" {
		body = body.Fields().ByName(protoreflect.Name(route.ResponseBody)).Message()
	}
	return jsonContent(g.messageRef(body, reply))
}

func jsonContent(schema object) object {
	return object{"application/json": object{"schema": schema}}
}

func fileSchema() object {
	return object{"type": "string", "format": "binary"}
}
