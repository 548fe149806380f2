package batch

import (
	"io"
	"iter"
	"time"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
)

// The limits of one upload.
const (
	MaxBytes = 25 << 20
	MaxRows  = 50_000
)

// ErrTooLarge is the fault for a file of more than MaxBytes.
var ErrTooLarge = fault.New(fault.TooLarge,
	"The file is larger than the limit of 25 MiB. Split it into several uploads.")

// Reader turns a file into rows. The same file and options always give the same
// rows, which is what lets a batch resume.
type Reader interface {
	// Survey reads the file through, settles what the options leave open, and
	// counts the rows. It returns a fault if the file cannot be read at all.
	Survey(file *io.SectionReader, options *Options) (Survey, error)
	// Rows yields the rows of a file that has passed Survey.
	Rows(file *io.SectionReader, options Options) iter.Seq2[*Row, error]
	// WriteRefused writes the rows that have a reason, by number, as a CSV.
	WriteRefused(to io.Writer, file *io.SectionReader, options Options, reasons map[int]string) error
}

// Survey is what a first reading learns of a file.
type Survey struct {
	Rows     int
	Warnings []fault.Warning
	// Columns and Sheets are as in a batch.
	Columns []*jisrv1.FileColumn
	Sheets  []string
}

// Options say how to read a file. They are stored with the batch, so that a
// change of the shop's settings does not change what an accepted file means.
type Options struct {
	// Survey settles those of Format, Layout and Encoding that are unset.
	Format        jisrv1.Format `json:"format"`
	DefaultFormat jisrv1.Format `json:"-"`
	Layout        jisrv1.Layout `json:"layout"`
	Encoding      string        `json:"encoding"`
	// Decimal is the decimal mark that the uploader named. Without one, Survey
	// counts what the file's prices show.
	Decimal string `json:"decimal,omitempty"`
	Marks   Marks  `json:"marks"`

	Currency     string            `json:"currency"`
	MatchKey     string            `json:"match_key"`
	ColumnMap    map[string]string `json:"column_map,omitempty"`
	SheetColumns map[string]string `json:"sheet_columns,omitempty"`
	// OwnMap says that the upload came with its own map, which is in ColumnMap.
	OwnMap bool `json:"own_map,omitempty"`
	// Sheet is settled by Survey, for the sheet layout.
	Sheet *SheetPlan `json:"sheet,omitempty"`

	ImageBaseURL string `json:"image_base_url,omitempty"`
	Merge        bool   `json:"merge,omitempty"`
	Force        bool   `json:"force,omitempty"`
	// First says that the shop had no catalog when the file was uploaded.
	First bool `json:"first,omitempty"`
	// Timezone is that of the shop's hours, for a sale's dates. "" is UTC.
	Timezone string `json:"timezone,omitempty"`
	// At is the time against which sale dates are judged.
	At time.Time `json:"at"`
	// Arrived is when the file was uploaded, by its shop's clock. Format 1 did not store it.
	Arrived time.Time `json:"arrived,omitzero"`
}

// SheetPlan says where a sheet's header is and what its columns hold. It is stored, so
// that a hub that has since learnt more names resumes a batch as it was begun.
type SheetPlan struct {
	// Header is a digest of the header's row.
	Header string `json:"header"`
	// Names are those of the columns, no two alike.
	Names []string    `json:"names"`
	Uses  []ColumnUse `json:"uses"`
}

// ColumnUse gives a column, counted from 0, a role that the Reader knows.
type ColumnUse struct {
	Column int    `json:"column"`
	Role   string `json:"role"`
}

// Marks counts a file's prices by their decimal mark.
type Marks struct {
	// Point and Comma count those that can be read in only one way, such as 3,5.
	Point int `json:"point"`
	Comma int `json:"comma"`
	// PointAndThree counts those such as 1.250.
	PointAndThree int `json:"point_and_three"`
	// Hundreds counts the whole prices from 100 to 999 that have no mark.
	Hundreds int `json:"hundreds,omitempty"`
}

// Row is one product of a file.
type Row struct {
	// Number counts data records from 1.
	Number int
	// Line is what an editor shows.
	Line int
	// Input has all that could be read, even if Err is set.
	catalog.Input
	Warnings []fault.Warning
	Err      error
	// Garbled says that even the identifiers may be in the wrong columns.
	Garbled bool
	// Swallowed says that a continuation of it looks like another product with its SKU missing.
	Swallowed bool
	// FindBy is set for a row of a sheet whose SKU was made.
	FindBy FindBy
	// Code is set for a named row of a sheet that has a code.
	Code SheetCode

	// repeated says that an earlier row has the same key.
	repeated bool
}

// FindBy says what tells a row from the others of its file, and so may find its stored product.
type FindBy struct {
	Barcode, Title bool
}

// SheetCode has the two SKUs that a row can have where several products may share its code.
type SheetCode struct {
	// Typed is the code itself. Made is for a product that does not hold it.
	Typed, Made string
	// IsShared says that another product of the file has the code too.
	IsShared bool
	// Tells says what tells the row from those others.
	Tells FindBy
}
