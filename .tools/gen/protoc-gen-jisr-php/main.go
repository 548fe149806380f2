// Command protoc-gen-jisr-php writes what protoc's PHP generator leaves out: a
// typed client per service, and the table by which webhook bodies are read.
package main

import (
	"google.golang.org/protobuf/compiler/protogen"
	"google.golang.org/protobuf/types/pluginpb"
)

const (
	protoPackage = "jisr.v1"
	namespace    = `Jisr\V1`
)

func main() {
	protogen.Options{}.Run(generate)
}

func generate(plugin *protogen.Plugin) error {
	plugin.SupportedFeatures = uint64(pluginpb.CodeGeneratorResponse_FEATURE_PROTO3_OPTIONAL)

	var services []*protogen.Service
	for _, file := range plugin.Files {
		if file.Generate {
			services = append(services, file.Services...)
		}
	}

	for _, service := range services {
		if err := writeClient(plugin, service); err != nil {
			return err
		}
	}
	writeServices(plugin, services)
	return writeForms(plugin)
}
