package main

import (
	"fmt"
	"strings"

	"google.golang.org/protobuf/compiler/protogen"
	"google.golang.org/protobuf/types/descriptorpb"
)

const throwsTag = `@throws \Jisr\Error\JisrError`

// writeServices writes the base of Jisr\Client, with a member per service.
func writeServices(plugin *protogen.Plugin, services []*protogen.Service) {
	file := newFile(plugin, "Services")
	file.line("/** Every service of the hub. */")
	file.line("abstract class Services")
	file.line("{")
	for _, service := range services {
		file.line("    public readonly %s $%s;", clientClass(service), memberName(service))
	}
	file.line("")
	file.line(`    protected function __construct(\Jisr\Internal\Transport $transport)`)
	file.line("    {")
	for _, service := range services {
		file.line("        $this->%s = new %s($transport);", memberName(service), clientClass(service))
	}
	file.line("    }")
	file.line("}")
}

func clientClass(service *protogen.Service) string {
	return string(service.Desc.Name()) + "Client"
}

// memberName is the service's noun in the plural, unless a shop has only one.
func memberName(service *protogen.Service) string {
	noun := lowerFirst(strings.TrimSuffix(string(service.Desc.Name()), "Service"))
	switch {
	case noun == "catalog", strings.HasSuffix(noun, "s"):
		return noun
	case strings.HasSuffix(noun, "ch"):
		return noun + "es"
	case strings.HasSuffix(noun, "ry"):
		return strings.TrimSuffix(noun, "y") + "ies"
	default:
		return noun + "s"
	}
}

func writeClient(plugin *protogen.Plugin, service *protogen.Service) error {
	file := newFile(plugin, clientClass(service))
	file.doc("", service.Comments.Leading)
	file.line("final class %s", clientClass(service))
	file.line("{")
	file.line(`    public function __construct(private readonly \Jisr\Internal\Transport $transport)`)
	file.line("    {")
	file.line("    }")

	for _, method := range service.Methods {
		switch {
		case method.Desc.IsStreamingClient():
			return fmt.Errorf("%s: the PHP client cannot stream requests", method.Desc.FullName())
		case method.Desc.IsStreamingServer():
			writeStreamMethod(file, method)
		default:
			writeUnaryMethod(file, method)
			writeIterator(file, method)
		}
	}

	file.line("}")
	return nil
}

func writeUnaryMethod(file phpFile, method *protogen.Method) {
	response := className(method.Output.Desc)
	writeMethodHead(file, methodHead{
		comment: method.Comments.Leading,
		tags:    []string{throwsTag},
		name:    methodName(method),
		request: className(method.Input.Desc),
		result:  response,
	})
	file.line("        return $this->transport->unary(")
	file.line("            '%s',", procedurePath(method))
	file.line("            $request,")
	file.line("            %s::class,", response)
	file.line("            idempotent: %s,", idempotent(method))
	file.line("        );")
	file.line("    }")
}

func writeStreamMethod(file phpFile, method *protogen.Method) {
	response := className(method.Output.Desc)
	writeMethodHead(file, methodHead{
		comment: method.Comments.Leading,
		tags:    []string{generatorTag(response), throwsTag},
		name:    methodName(method),
		request: className(method.Input.Desc),
		result:  `\Generator`,
	})
	file.line("        return $this->transport->stream(")
	file.line("            '%s',", procedurePath(method))
	file.line("            $request,")
	file.line("            %s::class,", response)
	file.line("        );")
	file.line("    }")
}

// writeIterator writes iterateThings beside listThings, and nothing for any other method.
func writeIterator(file phpFile, method *protogen.Method) {
	things, isList := strings.CutPrefix(string(method.Desc.Name()), "List")
	items := itemsField(method.Output)
	if !isList || items == nil {
		return
	}

	page := className(method.Output.Desc)
	comment := fmt.Sprintf(" Yields every item of %s, and fetches a page when it is reached.", methodName(method))
	writeMethodHead(file, methodHead{
		comment: protogen.Comments(comment),
		tags:    []string{generatorTag(className(items.Message.Desc)), throwsTag},
		name:    "iterate" + things,
		request: className(method.Input.Desc),
		result:  `\Generator`,
	})
	file.line(`        return \Jisr\Internal\Paging::items(`)
	file.line("            $this->%s(...),", methodName(method))
	file.line("            $request,")
	file.line("            static fn (%s $page) => $page->get%s(),", page, accessor(items.Desc))
	file.line("        );")
	file.line("    }")
}

// itemsField returns a reply's first list of messages, or nil.
func itemsField(reply *protogen.Message) *protogen.Field {
	for _, field := range reply.Fields {
		if field.Desc.IsList() && field.Message != nil {
			return field
		}
	}
	return nil
}

// methodHead is a PHP method as far as its opening brace.
type methodHead struct {
	comment protogen.Comments
	tags    []string
	name    string
	request string
	result  string
}

func writeMethodHead(file phpFile, head methodHead) {
	file.line("")
	file.doc("    ", head.comment, head.tags...)
	file.line("    public function %s(%s $request = new %s()): %s", head.name, head.request, head.request, head.result)
	file.line("    {")
}

func methodName(method *protogen.Method) string {
	return lowerFirst(string(method.Desc.Name()))
}

func procedurePath(method *protogen.Method) string {
	return fmt.Sprintf("/%s/%s", method.Parent.Desc.FullName(), method.Desc.Name())
}

func generatorTag(itemClass string) string {
	return fmt.Sprintf(`@return \Generator<int, %s>`, itemClass)
}

// idempotent is a PHP expression for whether the request can be sent twice.
func idempotent(method *protogen.Method) string {
	options, _ := method.Desc.Options().(*descriptorpb.MethodOptions)
	switch {
	case options.GetIdempotencyLevel() != descriptorpb.MethodOptions_IDEMPOTENCY_UNKNOWN:
		return "true"
	case method.Input.Desc.Fields().ByName("request_id") != nil:
		return "$request->getRequestId() !== ''"
	default:
		return "false"
	}
}
