package catalogfile

import (
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/export"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/layout"
)

// UnknownLayout is [layout.UnknownLayout].
type UnknownLayout = layout.UnknownError

// These are the functions of layout and export, for callers that import this package alone.
var (
	CheckColumnMap = layout.CheckColumnMap
	MappableFields = layout.MappableFields
	Export         = export.Catalog
)
