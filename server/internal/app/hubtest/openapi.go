package hubtest

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"
	"sync"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/jisr-hub/jisr/gen/openapi"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
)

// maxValidated keeps the tests of very large bodies quick.
const maxValidated = 256 << 10

// document is the OpenAPI document, made to refuse the keys that it does not list.
var document = sync.OnceValue(func() map[string]any {
	parsed, _ := jsonschema.UnmarshalJSON(bytes.NewReader(openapi.Document))
	closeObjects(parsed)
	return parsed.(map[string]any)
})

func closeObjects(value any) {
	switch value := value.(type) {
	case []any:
		for _, each := range value {
			closeObjects(each)
		}
	case map[string]any:
		if value["type"] == "object" && value["properties"] != nil {
			value["additionalProperties"] = false
		}
		closeObjects(slices.Collect(maps.Values(value)))
	}
}

var (
	compiling sync.Mutex
	compiler  = sync.OnceValue(func() *jsonschema.Compiler {
		c := jsonschema.NewCompiler()
		c.AssertFormat()
		_ = c.AddResource("urn:jisr", document()) // Compile reports it if this failed.
		return c
	})
)

// Violation says how JSON falls short of the schema at a place in the OpenAPI
// document, or returns nil.
func Violation(body []byte, place ...string) error {
	pointer := "urn:jisr#"
	for _, step := range append(place, "content", "application/json", "schema") {
		pointer += "/" + url.PathEscape(strings.ReplaceAll(step, "/", "~1"))
	}
	compiling.Lock()
	schema, err := compiler().Compile(pointer)
	compiling.Unlock()
	value, parseErr := jsonschema.UnmarshalJSON(bytes.NewReader(body))
	if err := cmp.Or(err, parseErr); err != nil {
		return err
	}
	return schema.Validate(value)
}

// conforms holds a call to the OpenAPI document.
func (c *Client) conforms(verb, target string, sent []byte, reply *Reply) {
	c.T.Helper()
	path, _, _ := strings.Cut(target, "?")
	if !strings.HasPrefix(path, "/api/") || strings.HasPrefix(path, "/api/open/") || len(reply.Body) > maxValidated {
		return
	}
	place, status := operationOf(strings.ToLower(verb), path), fmt.Sprint(reply.Status)
	var err error
	switch {
	case reply.Status/100 != 2:
		err = Violation([]byte(reply.Body), "paths", "/api/orders", "get", "responses", "default")
	case place == nil:
		err = errors.New("it has no such route")
	case reply.Header.Get("Content-Disposition") == "":
		err = Violation([]byte(reply.Body), append(place, "responses", status)...)
		if refused := strings.Contains(reply.Body, `"status":"error"`); c.Strict && len(sent) > 0 && status == "200" && !refused {
			err = cmp.Or(err, Violation(sent, append(place, "requestBody")...))
		}
	}
	if err != nil {
		c.T.Errorf("%s does not fit the OpenAPI document: %.1500v", reply.Call, err)
	}
}

func operationOf(verb, path string) (place []string) {
	for pattern, verbs := range document()["paths"].(map[string]any) {
		_, fits := api.Route{Path: pattern}.Match(path)
		if fits && verbs.(map[string]any)[verb] != nil && (place == nil || strings.Count(pattern, "{") < strings.Count(place[1], "{")) {
			place = []string{"paths", pattern, verb}
		}
	}
	return place
}
