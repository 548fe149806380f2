// Command protodeps prints the third-party protos that ours import, from the
// descriptors in their Go modules, so that generation needs no schema registry
// and no third-party source is committed.
package main

import (
	"log"
	"os"

	"buf.build/gen/go/bufbuild/protovalidate/protocolbuffers/go/buf/validate"
	"github.com/jhump/protoreflect/v2/protoprint"
	"google.golang.org/genproto/googleapis/api/annotations"
	"google.golang.org/protobuf/reflect/protoreflect"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: protodeps FOLDER")
	}
	folder := os.Args[1]

	files := []protoreflect.FileDescriptor{
		annotations.File_google_api_annotations_proto,
		annotations.File_google_api_http_proto,
		validate.File_buf_validate_validate_proto,
	}
	var printer protoprint.Printer
	if err := printer.PrintProtosToFileSystem(files, folder); err != nil {
		log.Fatal(err)
	}
}
