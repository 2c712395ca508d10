package sheet

import (
	"archive/zip"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"strings"

	"wearsim/scenarios/internal/text"
)

// maxBytes admits a log of some ten million rows, and keeps spans in 32 bits.
const maxBytes = 512 << 20

func readFile(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, text.Unreadable(err))
	}
	defer file.Close()
	raw, err := text.ReadAll(file, maxBytes)
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return raw, nil
}

const zipMark = "PK\x03\x04"

// foreign holds how the files start that are tables in a format that is not read.
var foreign = [...]struct{ mark, what string }{
	{"\xd0\xcf\x11\xe0", "an old .xls workbook, or one with a password; save it as .xlsx with no password, or as CSV"},
	{"PAR1", "a Parquet file; save it as CSV"},
	{"SQLite format 3", "an SQLite database; export the table as CSV"},
	{"%PDF-", "a PDF document; export the table from its source as CSV"},
	{"MATLAB 5.0 MAT", "a MATLAB file; save the table with writetable"},
	{"\x93NUMPY", "a numpy array; save it with savetxt"},
}

// unpack returns the text or the workbook that a file holds.
func unpack(raw string) (content string, err error) {
	if strings.HasPrefix(raw, "\x1f\x8b") {
		r, err := gzip.NewReader(strings.NewReader(raw))
		if err != nil {
			return "", errDamaged
		}
		if raw, err = inflate(r, len(raw)); err != nil {
			return "", err
		}
	}
	if strings.HasPrefix(raw, zipMark) {
		if raw, err = unzip(raw); err != nil {
			return "", err
		}
	}
	for _, format := range foreign {
		if strings.HasPrefix(raw, format.mark) {
			return "", errors.New("this is " + format.what)
		}
	}
	return raw, nil
}

var errDamaged = errors.New("the compressed file is damaged or cut short; copy or export it again")

// unzip returns a workbook as it is, and of any other archive its one file.
func unzip(raw string) (string, error) {
	archive, err := zip.NewReader(strings.NewReader(raw), int64(len(raw)))
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return raw, nil // the reader of workbooks words this
	}
	var files []*zip.File
	var names []string
	workbook := false
	for _, f := range archive.File {
		switch name := strings.ToLower(strings.ReplaceAll(f.Name, `\`, "/")); {
		case name == "content.xml":
			return "", errors.New("this is an OpenDocument file, such as .ods; save it as .xlsx or CSV")
		case path.Base(name) == "workbook.bin":
			return "", errors.New("this is a binary .xlsb workbook; save it as .xlsx or CSV")
		case strings.HasSuffix(name, ".iwa"):
			return "", errors.New("this is a Numbers document; export it as .xlsx or CSV")
		case strings.HasSuffix(name, ".rels"):
			workbook = true
		case !strings.HasSuffix(name, "/") && !strings.HasPrefix(name, "__macosx/") && path.Base(name) != ".ds_store":
			files, names = append(files, f), append(names, f.Name)
		}
	}
	if workbook || len(files) == 0 {
		return raw, nil
	}
	if len(files) > 1 {
		return "", fmt.Errorf("this archive holds several files: %s; unpack it, and name those to read", text.List(names))
	}
	r, err := files[0].Open()
	if err != nil {
		return "", errDamaged
	}
	defer r.Close()
	return inflate(r, len(raw))
}

// inflate reads what was packed into some bytes, and stops as soon as it is no table.
func inflate(r io.Reader, packed int) (string, error) {
	// The dullest logs unpack to some hundred times their size, bombs to a thousand.
	room := min(maxBytes, 16<<20+300*packed)
	var b strings.Builder
	buffer := make([]byte, 1<<16)
	for line := 0; ; {
		n, err := r.Read(buffer)
		b.Write(buffer[:n])
		if line += n; strings.ContainsAny(b.String()[b.Len()-n:], "\n\r") {
			line = 0
		}
		switch {
		case line > 8*text.MaxCell:
			return "", text.ErrLongCell
		case b.Len() > room:
			return "", fmt.Errorf("the file unpacks to far more than its own size, or to more than the limit of %d MB; check that it is the right file, or unpack it", maxBytes>>20)
		case err == io.EOF:
			return b.String(), nil
		case err != nil:
			return "", errDamaged
		}
	}
}

// foreignText names a format that is text but no delimited table, or returns nil.
func foreignText(data string) error {
	head := strings.ToLower(strings.Join(strings.Fields(data[:min(len(data), 200)]), ""))
	has := func(prefixes ...string) bool {
		for _, prefix := range prefixes {
			if strings.HasPrefix(head, prefix) {
				return true
			}
		}
		return false
	}
	switch {
	case has("<?xml", "<html", "<!doctype", "<table", "<meta", "<style", "mime-version"):
		return errors.New("this is an HTML or XML page, as some programs export under the name .xls; open it in a spreadsheet, and save it as .xlsx or CSV")
	case has(`{"`, `[{"`):
		return errors.New("this is JSON; save the table as CSV")
	}
	return nil
}
