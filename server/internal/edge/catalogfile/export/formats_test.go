package export_test

import (
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

func TestAFormatThatIsOnlyImportedIsNotExported(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	for _, format := range []string{"ods", "xls", "html"} {
		s.Owner.Get("/api/catalog/export?format="+format).Fails("invalid_argument", format+", which is only imported")
	}
}
