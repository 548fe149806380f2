package table

import (
	"errors"
	"io"
	"regexp"
	"strings"

	"github.com/richardlehane/mscfb"

	"github.com/jisr-hub/jisr/server/internal/base/spool"
)

// An .xls file is a compound file, which is a small file system. Its Workbook stream is a
// series of records, in a format called BIFF: first those of the workbook as a whole
// (xls_globals.go), then those of each sheet (xls_sheet.go).

const (
	compoundSignature = "\xd0\xcf\x11\xe0"
	// bareSignature starts the records where a program has written them with no compound file.
	bareSignature = "\x09\x08"
	// maxDirectoryBytes allows a thousand streams. mscfb's memory can grow with the square of their number.
	maxDirectoryBytes = 128 << 10
)

var errTooOld = unreadable("it is a workbook of Excel 4 or older. Save it as .xlsx")

// oldWorkbookStart finds the first record of Excel 2, 3 and 4.
var oldWorkbookStart = regexp.MustCompile(`^\x09[\x00\x02\x04][\x04\x06]\x00..[\x10\x00][\x00\x01]`)

func isXLS(content *io.SectionReader) bool {
	return startsWith(content, compoundSignature) || startsWith(content, bareSignature)
}

func openXLS(f *File) (workbook, error) {
	if startsWith(f.content, bareSignature) {
		return readBIFF(f.bytes())
	}
	stream, err := spool.Write(func(to io.Writer) error { return copyWorkbookStream(to, f.bytes()) })
	if err != nil {
		return nil, damaged("the .xls workbook", err)
	}
	defer stream.Close()
	return readBIFF(stream.SectionReader)
}

func copyWorkbookStream(to io.Writer, content *io.SectionReader) error {
	metered := &meteredReader{from: content, budget: maxDirectoryBytes}
	compound, err := mscfb.New(metered)
	if err != nil {
		return err
	}
	stream, err := workbookStream(compound)
	if err != nil {
		return err
	}
	if stream.Size > content.Size() {
		return io.ErrUnexpectedEOF
	}

	metered.budget = 2 * content.Size()
	_, err = io.Copy(to, stream)
	return err
}

func workbookStream(compound *mscfb.Reader) (*mscfb.File, error) {
	streams := map[string]*mscfb.File{}
	for _, each := range compound.File {
		if len(each.Path) == 0 {
			streams[strings.ToLower(each.Name)] = each
		}
	}

	switch {
	case streams["workbook"] != nil:
		return streams["workbook"], nil
	case streams["book"] != nil:
		// As Excel 5 and 95 name it.
		return streams["book"], nil
	case streams["encryptedpackage"] != nil:
		return nil, errPassword
	}
	return nil, unreadable("it is an Office document, but no .xls workbook")
}

// meteredReader fails once its budget of bytes is spent.
type meteredReader struct {
	from   io.ReaderAt
	budget int64
}

func (m *meteredReader) ReadAt(to []byte, offset int64) (int, error) {
	m.budget -= int64(len(to))
	if m.budget < 0 {
		return 0, errors.New("it has too many parts")
	}
	return m.from.ReadAt(to, offset)
}

func readBIFF(stream *io.SectionReader) (workbook, error) {
	globals, err := readGlobals(stream)
	if err != nil {
		return nil, damagedWorkbook(err)
	}
	defer globals.close()

	return storeBook(func(book *bookWriter) error {
		// Sheets that shared their records could have a small file read hundreds of times over.
		var total int64
		for _, entry := range globals.sheets {
			size, err := readXLSSheet(stream, globals, entry, book)
			if err != nil {
				return err
			}
			total += size
			if total > stream.Size() {
				return errors.New("its sheets overlap")
			}
		}
		return nil
	})
}
