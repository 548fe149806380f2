package hubtest

import (
	"bytes"
	"errors"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/jisr-hub/jisr/gen/openapi"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
)

// maxValidatedBytes keeps the tests of very large bodies quick.
const maxValidatedBytes = 256 << 10

// documentURN is the name by which the compiler knows the document.
const documentURN = "urn:jisr"

// document is the OpenAPI document, made to refuse the keys that it does not list.
var document = sync.OnceValue(func() map[string]any {
	parsed, _ := jsonschema.UnmarshalJSON(bytes.NewReader(openapi.Document))
	forbidUnlistedKeys(parsed)
	return parsed.(map[string]any)
})

func forbidUnlistedKeys(value any) {
	switch value := value.(type) {
	case []any:
		for _, item := range value {
			forbidUnlistedKeys(item)
		}
	case map[string]any:
		if value["type"] == "object" && value["properties"] != nil {
			value["additionalProperties"] = false
		}
		for _, member := range value {
			forbidUnlistedKeys(member)
		}
	}
}

var compiler = sync.OnceValue(func() *jsonschema.Compiler {
	c := jsonschema.NewCompiler()
	c.AssertFormat()
	_ = c.AddResource(documentURN, document()) // Compile reports it if this failed.
	return c
})

// compilerLock is needed since the compiler keeps what it has compiled.
var compilerLock sync.Mutex

// Violation says how JSON falls short of the schema at a place in the OpenAPI
// document, or returns nil.
func Violation(body []byte, place ...string) error {
	schema, err := schemaAt(place)
	if err != nil {
		return err
	}
	value, err := jsonschema.UnmarshalJSON(bytes.NewReader(body))
	if err != nil {
		return err
	}
	return schema.Validate(value)
}

func schemaAt(place []string) (*jsonschema.Schema, error) {
	pointer := documentURN + "#"
	for _, step := range slices.Concat(place, []string{"content", "application/json", "schema"}) {
		pointer += "/" + url.PathEscape(strings.ReplaceAll(step, "/", "~1"))
	}

	compilerLock.Lock()
	defer compilerLock.Unlock()
	return compiler().Compile(pointer)
}

// checkAgainstOpenAPI holds a call to the OpenAPI document.
func (c *Client) checkAgainstOpenAPI(verb, target string, sent io.Reader, reply *Reply) {
	c.T.Helper()
	path, _, _ := strings.Cut(target, "?")
	documented := strings.HasPrefix(path, "/api/") && !strings.HasPrefix(path, "/api/open/")
	if !documented || len(reply.Body) > maxValidatedBytes {
		return
	}
	if err := c.callViolation(strings.ToLower(verb), path, sent, reply); err != nil {
		c.T.Errorf("%s does not fit the OpenAPI document: %.1500v", reply.Call, err)
	}
}

func (c *Client) callViolation(verb, path string, sent io.Reader, reply *Reply) error {
	if !reply.succeeded() {
		// Every route's errors have one form.
		return Violation([]byte(reply.Body), "paths", "/api/orders", "get", "responses", "default")
	}
	route := documentedRoute(verb, path)
	if route == "" {
		return errors.New("it has no such route")
	}
	if reply.Header.Get("Content-Disposition") != "" {
		// A download is in its own format.
		return nil
	}
	err := Violation([]byte(reply.Body), "paths", route, verb, "responses", strconv.Itoa(reply.Status))
	if err != nil {
		return err
	}

	// A request has to fit only if the hub took all of it.
	takenWhole := reply.Status == http.StatusOK && !strings.Contains(reply.Body, `"status":"error"`)
	text, isText := sent.(*strings.Reader)
	if !c.Strict || !takenWhole || !isText || text.Size() == 0 {
		return nil
	}
	request, err := io.ReadAll(io.NewSectionReader(text, 0, text.Size()))
	if err != nil {
		return err
	}
	return Violation(request, "paths", route, verb, "requestBody")
}

// documentedRoute returns the route that fits a path with the fewest parameters, or "".
func documentedRoute(verb, path string) string {
	best := ""
	for route, operations := range document()["paths"].(map[string]any) {
		if operations.(map[string]any)[verb] == nil {
			continue
		}
		_, fits := api.Route{Path: route}.Match(path)
		if fits && (best == "" || strings.Count(route, "{") < strings.Count(best, "{")) {
			best = route
		}
	}
	return best
}
