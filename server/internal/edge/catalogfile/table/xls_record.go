package table

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"slices"
	"unicode/utf16"
)

// The records that are read, by their names in [MS-XLS].
const (
	recordFormula    = 0x0006
	recordEOF        = 0x000a
	recordDate1904   = 0x0022
	recordFilePass   = 0x002f
	recordContinue   = 0x003c
	recordCodePage   = 0x0042
	recordBoundSheet = 0x0085
	recordMulRK      = 0x00bd
	recordRString    = 0x00d6
	recordXF         = 0x00e0
	recordMergeCells = 0x00e5
	recordSST        = 0x00fc
	recordLabelSST   = 0x00fd
	recordNumber     = 0x0203
	recordLabel      = 0x0204
	recordBoolErr    = 0x0205
	recordString     = 0x0207
	recordRK         = 0x027e
	recordFormat     = 0x041e
	recordBOF        = 0x0809
)

var errShortRecord = errors.New("a record ends too soon")

// recordReader reads records, and the fields of the current one. As in a bufio.Scanner, the
// first error is kept so that no field needs a check. Fields are then zero.
type recordReader struct {
	from *bufio.Reader
	err  error

	id int
	// data is what is left of the record.
	data   []byte
	buffer []byte
	// start and end are the record's offsets in the stream.
	start, end int64
}

func newRecordReader(stream *io.SectionReader, start int64) *recordReader {
	return &recordReader{from: bufio.NewReader(io.NewSectionReader(stream, start, stream.Size())), end: start}
}

// seek goes on with the record at an offset.
func (r *recordReader) seek(stream *io.SectionReader, start int64) {
	if start != r.end {
		r.from.Reset(io.NewSectionReader(stream, start, stream.Size()))
		r.end = start
	}
}

// next reports whether there was another record. The stream never ends where one is asked for.
func (r *recordReader) next() bool {
	header := r.read(4)
	if r.err != nil {
		return false
	}
	r.id = int(binary.LittleEndian.Uint16(header))
	r.data = r.read(int(binary.LittleEndian.Uint16(header[2:])))
	r.start = r.end
	r.end += int64(4 + len(r.data))
	return r.err == nil
}

func (r *recordReader) read(size int) []byte {
	if r.err != nil {
		return nil
	}
	r.buffer = slices.Grow(r.buffer[:0], size)[:size]
	_, err := io.ReadFull(r.from, r.buffer)
	r.fail(err)
	return r.buffer
}

// fail keeps an error, if it is one and the first.
func (r *recordReader) fail(err error) {
	if r.err == nil {
		r.err = err
	}
}

// more reports whether a byte is left, in this record or in one that continues it.
func (r *recordReader) more() bool {
	for len(r.data) == 0 && r.next() {
		if r.id != recordContinue {
			r.fail(errShortRecord)
		}
	}
	return r.err == nil
}

// isContinued is more, for a record that may rightly end here.
func (r *recordReader) isContinued() bool {
	if len(r.data) > 0 {
		return r.err == nil
	}
	ahead, _ := r.from.Peek(2)
	return len(ahead) == 2 && binary.LittleEndian.Uint16(ahead) == recordContinue && r.more()
}

func (r *recordReader) uint8() int {
	if !r.more() {
		return 0
	}
	first := r.data[0]
	r.data = r.data[1:]
	return int(first)
}

func (r *recordReader) uint16() int {
	low := r.uint8()
	return r.uint8()<<8 | low
}

func (r *recordReader) uint32() uint32 {
	low := uint32(r.uint16())
	return uint32(r.uint16())<<16 | low
}

func (r *recordReader) uint64() uint64 {
	low := uint64(r.uint32())
	return uint64(r.uint32())<<32 | low
}

// rk reads a number packed in 30 bits: a whole one or the top of a float, perhaps in hundredths.
func (r *recordReader) rk() float64 {
	const inHundredths, isWhole = 1, 2
	bits := r.uint32()
	number := math.Float64frombits(uint64(bits&^3) << 32)
	if bits&isWhole != 0 {
		number = float64(int32(bits) >> 2)
	}
	if bits&inHundredths != 0 {
		return number / 100
	}
	return number
}

func (r *recordReader) skip(size int64) {
	for size > 0 && r.more() {
		step := min(size, int64(len(r.data)))
		r.data = r.data[step:]
		size -= step
	}
}

func (r *recordReader) bytes(size int) []byte {
	var all []byte
	for len(all) < size && r.more() {
		all = append(all, byte(r.uint8()))
	}
	return all
}

// unicode reads a text of BIFF8, whose length is read already.
func (r *recordReader) unicode(length int) string {
	const isWide, hasPhonetics, hasFonts = 1, 4, 8
	flags := r.uint8()
	var after int64
	if flags&hasFonts != 0 {
		after += 4 * int64(r.uint16())
	}
	if flags&hasPhonetics != 0 {
		after += int64(r.uint32())
	}

	units := make([]uint16, 0, min(length, len(r.data)))
	for len(units) < length && r.err == nil {
		switch {
		case len(r.data) == 0:
			// A record that continues a text says anew how wide its characters are.
			flags = r.uint8()
		case flags&isWide != 0:
			units = append(units, uint16(r.uint16()))
		default:
			units = append(units, uint16(r.uint8()))
		}
	}
	r.skip(after)
	return string(utf16.Decode(units))
}
