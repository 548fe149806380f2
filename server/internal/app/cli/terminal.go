package cli

import (
	"context"
	"fmt"
	"io"
	"os"

	"github.com/go-json-experiment/json/jsontext"
	"google.golang.org/protobuf/proto"

	"github.com/jisr-hub/jisr/server/internal/base/wire"
)

// terminal is what a command runs in.
type terminal struct {
	ctx    context.Context
	stdout io.Writer
	stderr io.Writer
}

// note prints a line that is meant only for a person.
func (t *terminal) note(format string, args ...any) {
	fmt.Fprintf(t.stderr, format+"\n", args...)
}

// printJSON prints a reply as the JSON routes would return it.
func (t *terminal) printJSON(reply proto.Message) error {
	text := jsontext.Value(wire.Marshal(reply))
	if err := text.Indent(jsontext.WithIndent("  ")); err != nil {
		return err
	}
	_, err := fmt.Fprintf(t.stdout, "%s\n", text)
	return err
}

// credentials is a reply that may have a new key or secret.
type credentials interface {
	proto.Message
	GetApiKey() string
	GetSigningSecret() string
}

func (t *terminal) printCredentials(reply credentials) error {
	if err := t.printJSON(reply); err != nil {
		return err
	}
	if reply.GetApiKey() != "" || reply.GetSigningSecret() != "" {
		t.note("Store the new credentials now: they are not shown again.")
	}
	return nil
}

func (t *terminal) isInteractive() bool {
	file, ok := t.stderr.(*os.File)
	if !ok {
		return false
	}
	info, err := file.Stat()
	if err != nil {
		return false
	}
	return info.Mode()&os.ModeCharDevice != 0
}
