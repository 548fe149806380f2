package catalogfile

import (
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/core/batch"
)

// reportColumns lead a report of refused rows, and are passed over when it is uploaded.
var reportColumns = []string{"import_error", "import_row", "import_line", keepColumn, "import_original"}

// keepColumn names the fields that the original row said nothing of.
const keepColumn = "import_keep"

// WriteRefused writes refused rows in the canonical layout, whatever the file's
// was, so that a variant carries what it took from its parent. A cell that could
// not be read is written as it was typed.
func (Reader) WriteRefused(to io.Writer, file *io.SectionReader, options batch.Options, reasons map[int]string) error {
	started := false
	return eachDraft(file, &options, func(d *draft) error {
		reason, refused := reasons[d.number]
		if !refused {
			return nil
		}
		if !started {
			if err := writeHeader(to, slices.Concat(reportColumns[:3], namesOf(exported, options.Currency), reportColumns[3:])); err != nil {
				return err
			}
			started = true
		}
		row := d.build(&options)
		cells := cellsOf(row.Product)
		kept := slices.DeleteFunc(slices.Clone(exported), func(f field) bool { return writes[f]&(row.Omitted|row.StandIns) == 0 })
		for _, f := range d.unread {
			cells[f] = d.cells[f].text
		}
		for fils, decimal := range map[field]field{priceFils: price, discountFils: discount} {
			if cells[fils] != "" {
				cells[decimal] = cells[fils] + " fils"
			}
		}
		report := []string{reason, strconv.Itoa(d.number), strconv.Itoa(d.line)}
		return writeRow(to, slices.Concat(report, pick(cells, exported), []string{strings.Join(namesOf(kept, ""), " "), strings.Join(d.original, " | ")}))
	})
}

// keep lets a mended row leave alone what its original did, unless the cell has
// been filled in since.
func (d *draft) keep(names string) {
	twins := map[field]field{titleEn: titleAr, titleAr: titleEn, brandEn: brandAr, brandAr: brandEn}
	lists := map[field]bool{pathsEn: len(d.paths) == 0, images: len(d.images) == 0, metadata: d.metadata == ""}
	for name := range strings.FieldsSeq(names) {
		f := fieldNamed(name)
		if twin, has := twins[f]; has && d.cells[f].text != "" && d.cells[f] == d.cells[twin] {
			d.standIns |= writes[f]
		} else if f >= 0 && f < singleFields && d.cells[f].text == "" || lists[f] {
			d.omitted |= writes[f]
		}
	}
}
