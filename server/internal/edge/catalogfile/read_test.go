package catalogfile_test

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile"
)

type adjust = func(*batch.Options)

// read surveys and reads a file as a JOD shop's upload, and checks each row. Its
// JSON has the layout, the encoding, the codes of file warnings, and the rows.
func read(t testing.TB, file string, changes ...adjust) *Reply {
	options := batch.Options{DefaultFormat: jisrv1.Format_FORMAT_JSON, Currency: "JOD", MatchKey: "sku", At: Epoch}
	for _, change := range changes {
		change(&options)
	}
	source := io.NewSectionReader(strings.NewReader(file), 0, int64(len(file)))
	count, warnings, err := catalogfile.Reader{}.Survey(source, &options)
	if err != nil {
		status := api.StatusOf(http.Header{}, fault.Of(err))
		return &Reply{T: t, Status: status, Body: string(api.Encode(map[string]any{"error": fault.Of(err).Message, "code": fault.Of(err).Code}))}
	}
	codes := func(warnings []fault.Warning) []string {
		all := []string{}
		for _, warning := range warnings {
			all = append(all, warning.Code)
		}
		return all
	}
	var rows []json.RawMessage
	for row, err := range (catalogfile.Reader{}).Rows(source, options) {
		Must(t, err)
		if row.Err == nil {
			more, err := row.Check(&jisrv1.Shop{Currency: options.Currency, MatchKey: enum.Parse[jisrv1.MatchKey](options.MatchKey)})
			row.Warnings, row.Err = append(row.Warnings, more...), err
		}
		object := wire.AppendMember(wire.Marshal(row.Product), "warnings", api.Encode(codes(row.Warnings)))
		if row.Err != nil {
			Equal(t, "the code of "+row.Err.Error(), fault.Of(row.Err).Code, fault.Invalid)
			object = wire.AppendMember(nil, "error", wire.Quote(fault.Of(row.Err).Message))
		}
		rows = append(rows, wire.AppendMember(object, "line", api.Encode(row.Line)))
	}
	Equal(t, "the rows surveyed", count, len(rows))
	return &Reply{T: t, Call: fmt.Sprintf("%.300q", file), Status: http.StatusOK, Body: string(api.Encode(map[string]any{
		"layout": enum.Name(options.Layout), "encoding": options.Encoding, "warnings": codes(warnings), "rows": rows,
	}))}
}

func rows(patterns ...string) string { return `{"rows":[` + strings.Join(patterns, ",") + `]}` }
func refused(text string) string     { return `{"error":"~` + text + `"}` }

// column returns a file with one product for each value of a column.
func column(name string, values ...string) string {
	file := "sku,title_en,title_ar," + name + "\n"
	for i, value := range values {
		file += fmt.Sprintf("P%d,Tea,شاي,\"%s\"\n", i, value)
	}
	return file
}
