package table_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

func TestTheCSVSpectrum(t *testing.T) {
	folder := filepath.Join(Samples(t), "csv-spectrum")
	names, err := filepath.Glob(filepath.Join(folder, "csvs", "*.csv"))
	Must(t, err)
	Equal(t, "there are samples", len(names) > 0, true)

	for _, name := range names {
		jsonName := strings.TrimSuffix(filepath.Base(name), "csv") + "json"
		text, err := os.ReadFile(filepath.Join(folder, "json", jsonName))
		Must(t, err)
		var want []map[string]string
		Must(t, json.Unmarshal(text, &want))

		file, err := os.ReadFile(name)
		Must(t, err)
		got, err := table.ParseCSV(file)
		Must(t, err)
		Equal(t, name, got, want)
	}
}
