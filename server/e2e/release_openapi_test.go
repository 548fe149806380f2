package e2e

import (
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// The parts of an OpenAPI document that a program relies on.
type (
	openAPIDocument struct {
		Paths      map[string]map[string]openAPIOperation
		Webhooks   map[string]struct{ Post openAPIOperation }
		Components struct{ Schemas map[string]openAPISchema }
	}
	openAPIOperation struct {
		Description string
		Parameters  []openAPIParameter
		RequestBody openAPIBody
		Responses   map[string]openAPIBody
	}
	openAPIParameter struct {
		Name     string
		In       string
		Required bool
	}
	openAPIBody struct {
		Content map[string]struct{ Schema openAPISchema }
	}
	openAPISchema struct {
		Ref               string `json:"$ref"`
		Title             string
		Type              any
		Items             *openAPISchema
		AnyOf             []openAPISchema
		OneOf             []openAPISchema
		Enum              []any
		Required          []string
		Properties        map[string]openAPISchema
		PatternProperties map[string]openAPISchema
	}
)

// documentedSurface lists what a document offers, a line each, so that more may be added.
// What a request requires is one line, so that nothing may.
func documentedSurface(t *testing.T, text string) []string {
	var document openAPIDocument
	Must(t, json.Unmarshal([]byte(text), &document))

	var lines []string
	for path, operations := range document.Paths {
		for verb, operation := range operations {
			lines = append(lines, operation.surface(strings.ToUpper(verb)+" "+path)...)
		}
	}
	for name, webhook := range document.Webhooks {
		for _, header := range webhook.Post.Parameters {
			lines = append(lines, "webhook "+name+" has "+header.Name)
		}
	}
	for name, schema := range document.Components.Schemas {
		isRequest := strings.HasSuffix(name, "Request") || strings.HasSuffix(name, "Input")
		lines = append(lines, schema.surface(name, isRequest)...)
	}
	return lines
}

var rolesInDescription = regexp.MustCompile(`Who may call it: ([\w, ]+)\.`)

func (o openAPIOperation) surface(route string) []string {
	lines := []string{route}
	for _, match := range rolesInDescription.FindAllStringSubmatch(o.Description, -1) {
		for role := range strings.SplitSeq(match[1], ", ") {
			lines = append(lines, route+" is for "+role)
		}
	}

	var required []string
	for _, parameter := range o.Parameters {
		lines = append(lines, route+" takes "+parameter.Name+" in "+parameter.In)
		if parameter.Required {
			required = append(required, parameter.Name)
		}
	}
	lines = append(lines, requires(route, required))

	for _, content := range o.RequestBody.Content {
		lines = append(lines, route+" takes "+content.Schema.String())
	}
	for status, response := range o.Responses {
		for _, content := range response.Content {
			lines = append(lines, route+" returns "+status+" as "+content.Schema.String())
		}
	}
	return lines
}

func (s openAPISchema) surface(name string, isRequest bool) []string {
	var lines []string
	for _, value := range s.Enum {
		lines = append(lines, fmt.Sprint(name, " may be ", value))
	}
	for _, form := range slices.Concat(s.AnyOf, s.OneOf) {
		lines = append(lines, form.surface(name+"("+form.Title+")", isRequest)...)
	}
	for key, property := range s.Properties {
		lines = append(lines, name+"."+key+" is "+property.String())
		lines = append(lines, property.surface(name+"."+key, isRequest)...)
	}
	for pattern, property := range s.PatternProperties {
		lines = append(lines, name+"."+pattern+" is "+property.String())
	}

	if isRequest && s.Properties != nil {
		return append(lines, requires(name, s.Required))
	}
	for _, key := range s.Required {
		lines = append(lines, name+" always has "+key)
	}
	return lines
}

func requires(what string, names []string) string {
	return fmt.Sprint(what, " requires ", slices.Sorted(slices.Values(names)))
}

// String names a schema's type.
func (s openAPISchema) String() string {
	forms := slices.Concat(s.AnyOf, s.OneOf)
	switch {
	case s.Ref != "":
		return strings.TrimPrefix(s.Ref, "#/components/schemas/")
	case s.Items != nil:
		return "a list of " + s.Items.String()
	case len(forms) > 0:
		return fmt.Sprint(forms)
	case s.Type == nil:
		return "anything"
	}
	return fmt.Sprint(s.Type)
}
