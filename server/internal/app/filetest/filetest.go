// Package filetest reads catalog files as an upload does, with no hub. It serves the
// tests of catalogfile and of the packages under it.
package filetest

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/app/hubtest"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile"
)

// Option changes how a file is read.
type Option = func(*batch.Options)

// Read surveys and reads a file as a JOD shop's upload, and checks each row. Its
// JSON has the layout, the encoding, the codes of file warnings, the sheets, the
// columns and the rows.
func Read(t testing.TB, file string, changes ...Option) *hubtest.Reply {
	options := batch.Options{
		DefaultFormat: jisrv1.Format_FORMAT_JSON,
		Currency:      "JOD",
		MatchKey:      "sku",
		At:            hubtest.Epoch,
	}
	for _, change := range changes {
		change(&options)
	}

	var reader catalogfile.Reader
	content := io.NewSectionReader(strings.NewReader(file), 0, int64(len(file)))
	survey, err := reader.Survey(content, &options)
	if err != nil {
		return refusal(t, fault.Of(err))
	}

	shop := &jisrv1.Shop{Currency: options.Currency, MatchKey: enum.Parse[jisrv1.MatchKey](options.MatchKey)}
	var rows []json.RawMessage
	for row, err := range reader.Rows(content, options) {
		hubtest.Must(t, err)
		rows = append(rows, wire.AppendMember(checkRow(t, shop, row), "line", api.Encode(row.Line)))
	}
	hubtest.Equal(t, "the rows surveyed", survey.Rows, len(rows))

	body := api.Encode(map[string]any{
		"layout":   enum.Name(options.Layout),
		"encoding": options.Encoding,
		"warnings": codesOf(survey.Warnings),
		"sheets":   survey.Sheets,
		"columns":  usedColumns(survey.Columns),
		"rows":     rows,
	})
	return &hubtest.Reply{T: t, Call: fmt.Sprintf("%.300q", file), Status: http.StatusOK, Body: string(body)}
}

// usedColumns returns what each column of a sheet was taken for, by its name. It is "" for one that was not used.
func usedColumns(columns []*jisrv1.FileColumn) map[string]string {
	fields := map[string]string{}
	for _, column := range columns {
		fields[column.GetName()] = column.GetField()
	}
	return fields
}

func refusal(t testing.TB, why *fault.Error) *hubtest.Reply {
	body := api.Encode(map[string]any{"error": why.Message, "code": why.Code})
	return &hubtest.Reply{T: t, Status: api.PrepareRefusal(http.Header{}, why), Body: string(body)}
}

// checkRow returns a row as JSON: its product and the codes of its warnings, or else its error.
func checkRow(t testing.TB, shop *jisrv1.Shop, row *batch.Row) []byte {
	if row.Err != nil {
		return refusedRow(t, row.Err)
	}
	warnings, err := row.Check(shop)
	if err != nil {
		return refusedRow(t, err)
	}
	codes := codesOf(slices.Concat(row.Warnings, warnings))
	return wire.AppendMember(wire.Marshal(row.Product), "warnings", api.Encode(codes))
}

func refusedRow(t testing.TB, err error) []byte {
	hubtest.Equal(t, "the code of "+err.Error(), fault.Of(err).Code, fault.Invalid)
	return wire.AppendMember(nil, "error", wire.Quote(fault.Of(err).Message))
}

func codesOf(warnings []fault.Warning) []string {
	codes := []string{}
	for _, warning := range warnings {
		codes = append(codes, warning.Code)
	}
	return codes
}

// Rows returns the pattern of a reply with just these rows.
func Rows(patterns ...string) string {
	return `{"rows":[` + strings.Join(patterns, ",") + `]}`
}

// Refused returns the pattern of a row whose error has this text.
func Refused(text string) string {
	return `{"error":"~` + text + `"}`
}

// NeverBreaks holds for any bytes: a refusal that blames the file, or as many rows
// as were surveyed, each either refused or valid.
func NeverBreaks(t *testing.T, file string) {
	reply := Read(t, file)
	allowed := []int{http.StatusOK, http.StatusBadRequest, http.StatusRequestEntityTooLarge}
	if !slices.Contains(allowed, reply.Status) {
		t.Fatal(reply.Body)
	}
}
