package table_test

import (
	"encoding/binary"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/jisr-hub/jisr/server/internal/app/filetest"
)

// pack writes fields as .xls does. An int takes two bytes.
func pack(fields ...any) string {
	var out []byte
	for _, field := range fields {
		switch field := field.(type) {
		case string:
			out = append(out, field...)
		case int:
			out = binary.LittleEndian.AppendUint16(out, uint16(field))
		default:
			out, _ = binary.Append(out, binary.LittleEndian, field)
		}
	}
	return string(out)
}

func record(id int, fields ...any) string {
	body := pack(fields...)
	return pack(id, len(body), body)
}

func wide(text string) string {
	return pack(utf16.Encode([]rune(text)))
}

func biffText(text string) string {
	return pack(len(wide(text))/2, "\x01", wide(text))
}

func label(row, column int, text string) string {
	return record(0x204, row, column, 0, biffText(text))
}

func formula(row int, result any, steps string) string {
	return record(0x06, row, 1, 0, result, 0, uint32(0), len(steps), steps)
}

const (
	biff5 = 0x500
	biff8 = 0x600
)

var endOfPart = record(0x0a)

type biffSheet struct {
	// name is one letter.
	name    string
	state   byte
	records []string
}

// biffStream lays out the records of a workbook, and those of its sheets.
func biffStream(version int, globals string, sheets ...biffSheet) string {
	entry := func(s biffSheet, start int) string {
		if version == biff5 {
			return record(0x85, uint32(start), s.state, "\x00\x01", s.name)
		}
		return record(0x85, uint32(start), s.state, "\x00\x01\x00", s.name)
	}
	head := record(0x809, version, 0x05) + globals
	start := len(head) + len(sheets)*len(entry(sheets[0], 0)) + len(endOfPart)
	body := ""
	for _, s := range sheets {
		head += entry(s, start+len(body))
		body += record(0x809, version, 0x10) + strings.Join(s.records, "") + endOfPart
	}
	return head + endOfPart + body
}

// compoundFile holds one stream, of up to 63 KiB. Its sectors are the table of sectors,
// the directory, and then the stream's.
func compoundFile(name, stream string) string {
	const sector, none, endOfChain, tableSector = 512, ^uint32(0), ^uint32(1), ^uint32(2)
	padded := func(text, with string, size int) string { return text + strings.Repeat(with, size-len(text)) }
	// A smaller stream would be kept in another way.
	sectors := max(len(stream)/sector+1, 8)

	header := pack("\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", [16]byte{}, 0x3e, 3, 0xfffe, 9, 6, [6]byte{},
		[]uint32{0, 1, 1, 0, 4096, endOfChain, 0, endOfChain, 0, 0})
	chains := []uint32{tableSector, endOfChain}
	for next := range sectors - 1 {
		chains = append(chains, uint32(next+3))
	}
	entry := func(name string, kind byte, child, start uint32, size int) string {
		return pack(padded(wide(name), "\x00", 64), 2*len(name)+2, kind, "\x01", none, none, child,
			[36]byte{}, start, uint64(size))
	}
	directory := entry("Root Entry", 5, 1, endOfChain, 0) + entry(name, 2, none, 2, sectors*sector)

	return padded(header, "\xff", sector) + padded(pack(chains, endOfChain), "\xff", sector) +
		padded(directory, "\x00", sector) + padded(stream, "\x00", sectors*sector)
}

// plainBIFF has its cells column by column, as some programs write them.
func plainBIFF() string {
	return biffStream(biff8, "", biffSheet{name: "A", records: []string{
		label(0, 0, "sku"), label(1, 0, "A"), label(2, 0, "B"),
		label(0, 1, "title_en"), label(1, 1, "Café tea"), label(2, 1, "Jam"),
		label(0, 2, "title_ar"), label(1, 2, "شاي أخضر"), label(2, 2, "مربى"),
		label(0, 3, "price_jod"), record(0x203, 1, 3, 0, 2.5),
	}})
}

func valuesBIFF(more string) string {
	const plain, date, padded = 0, 1, 2
	globals := more + record(0x41e, 164, biffText("0000")) +
		record(0xe0, 0, 2) + record(0xe0, 0, 14) + record(0xe0, 0, 164) +
		// A text with two fonts, and one that goes on in another record in wider characters.
		record(0xfc, uint32(2), uint32(2), 4, "\x08", 2, "bold", [8]byte{}, 7, "\x00Tea ") +
		record(0x3c, "\x01", wide("شاي"))

	chart := record(0x809, biff8, 0x20) + record(0x203, 1, 1, plain, 99.0) + endOfPart
	return biffStream(biff8, globals,
		biffSheet{name: "H", state: 2, records: []string{label(0, 0, "x"), label(0, 1, "y")}},
		biffSheet{name: "V", records: []string{
			label(0, 0, "a"), label(0, 1, "b"),
			record(0xfd, 1, 0, plain, uint32(0)), record(0xfd, 1, 1, plain, uint32(1)),
			record(0xbd, 2, 0, plain, uint32(725<<2|3), padded, uint32(43<<2|2), 1),
			record(0x27e, 3, 0, plain, int32(-4<<2|2)), record(0x203, 3, 1, date, 46143.0),
			record(0x205, 4, 0, plain, "\x01\x00"), record(0x205, 4, 1, plain, "\x2a\x01"),
			record(0x27e, 5, 0, plain, uint32(0x3ff80000)), formula(5, 1.255, ""),
			formula(6, "\x00\x00\x00\x00\x00\x00\xff\xff", ""), record(0x4bc), record(0x207, biffText("made")),
			formula(7, "\x02\x00\x07\x00\x00\x00\xff\xff", ""),
			chart,
			record(0xe5, 1, 5, 6, 0, 0),
		}})
}

func TestAnXLSIsReadByItsValues(t *testing.T) {
	want := []string{
		"V: a|b", "bold|Tea شاي", "=7.25|0043", "-4|@2026-05-01", "TRUE|#N/A", "=1.5|=1.255", "=1.5|made", "|#DIV/0!",
	}
	wantCells(t, compoundFile("Workbook", valuesBIFF("")), want...)

	want[3] = "-4|@2030-05-02"
	wantCells(t, compoundFile("Workbook", valuesBIFF(record(0x22, 1))), want...)
}

func oldLabel(row, column int, text string) string {
	return record(0x204, row, column, 0, len(text), text)
}

func excel95BIFF() string {
	return biffStream(biff5, record(0x42, 1256), biffSheet{name: "A", records: []string{
		oldLabel(0, 0, "a"), oldLabel(0, 1, "b"), oldLabel(1, 0, "\xd4\xc7\xed"), record(0x203, 1, 1, 0, 2.0),
	}})
}

func TestOlderXLSFilesAreRead(t *testing.T) {
	wantCells(t, compoundFile("Book", excel95BIFF()), "A: a|b", "شاي|2")

	bareSheet := record(0x809, 0, 0x10, 0, 0) + oldLabel(0, 0, "a") + oldLabel(0, 1, "شاي") + endOfPart
	wantCells(t, bareSheet, "Sheet1: a|شاي")
}

func TestAnXLSThatCannotBeReadSaysWhy(t *testing.T) {
	withCell := func(cell string) string {
		return compoundFile("Workbook", biffStream(biff8, "", biffSheet{name: "A", records: []string{cell}}))
	}
	for why, file := range map[string]string{
		"password":         compoundFile("Workbook", valuesBIFF(record(0x2f, 1))),
		"locked":           compoundFile("EncryptedPackage", ""),
		"no .xls workbook": compoundFile("WordDocument", ""),
		"Excel 4":          record(0x409, 0, 0x10, 0),
		"cut short":        compoundFile("Workbook", plainBIFF())[:2000],
		"damaged":          compoundFile("Workbook", strings.TrimSuffix(plainBIFF(), endOfPart)),
		"text is missing":  withCell(record(0xfd, 0, 0, 0, uint32(7))),
		"ends too soon":    withCell(record(0x203, 0, 0, 0)),
		"never calculated": withCell(formula(0, "\x03\x00\x00\x00\x00\x00\xff\xff", "\x1e\x01\x00\x1e\x02\x00\x03")),
	} {
		filetest.Read(t, file).Fails("invalid_argument", why)
	}
}

// FuzzXLS changes the records, which are read with no compound file around them too.
func FuzzXLS(f *testing.F) {
	f.Add(plainBIFF())
	f.Add(valuesBIFF(""))
	f.Add(excel95BIFF())
	f.Fuzz(filetest.NeverBreaks)
}

func FuzzCompoundFile(f *testing.F) {
	file := compoundFile("Workbook", plainBIFF())
	const structureBytes = 3 * 512
	f.Add(file[:structureBytes])
	f.Fuzz(func(t *testing.T, structure string) {
		filetest.NeverBreaks(t, structure+file[structureBytes:])
	})
}
