package sheet

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"wearsim/scenarios/internal/text"
	"wearsim/scenarios/sheet/internal/xlsx"
)

// maxBytes admits a log of some ten million rows, and keeps spans in 32 bits.
const maxBytes = 512 << 20

// A page is one table as delimited text: a text file, or a workbook's sheet.
type page struct {
	name     string
	data     string
	workbook bool
}

// delimiters returns those that the page may use, the likeliest first.
func (p page) delimiters() string {
	if p.workbook {
		return "\t"
	}
	if rest, ok := strings.CutPrefix(strings.TrimPrefix(p.data, `"`), "sep="); ok && rest != "" && delimiterNames[rest[0]] != "" {
		return rest[:1] // Excel's own hint
	}
	return "\t;,| "
}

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

// elsewhere marks an error that only says that a page is not the one sought.
type elsewhere struct{ error }

// firstPage reads the first page of a file that holds what read looks for.
func firstPage[T any](raw, name string, read func(page) (*T, error)) (found *T, warnings []string, err error) {
	switch {
	case strings.HasPrefix(raw, "PK\x03\x04"):
		return firstSheet(raw, name, read)
	case strings.HasPrefix(raw, "\xd0\xcf\x11\xe0"):
		return nil, nil, fmt.Errorf("%s: this is an old .xls workbook, or one with a password; save it as .xlsx with no password, or as CSV", name)
	case strings.HasPrefix(raw, "\x1f\x8b"):
		return nil, nil, fmt.Errorf("%s: the file is compressed; unpack it with gunzip", name)
	}
	data, guessed, err := text.Decode(raw)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", name, err)
	}
	if guessed {
		warnings = []string{name + ": " + text.CodePageWarning}
	}
	found, err = read(page{name: name, data: data})
	return found, warnings, err
}

func firstSheet[T any](raw, name string, read func(page) (*T, error)) (found *T, warnings []string, err error) {
	book, err := xlsx.Open(raw, maxBytes)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", name, err)
	}
	var chosen string
	var firstError error
	for i, title := range book.Sheets {
		p := page{name: name, workbook: true}
		if len(book.Sheets) > 1 {
			p.name += ", sheet " + text.Quote(title)
		}
		var result *T
		if p.data, err = book.Text(i); err != nil {
			err = fmt.Errorf("%s: %w", p.name, err)
		} else {
			result, err = read(p)
		}
		switch {
		case err == nil && found != nil:
			return found, []string{fmt.Sprintf("%s: sheet %s fits too but was not read; to use it, move it to the front", chosen, text.Quote(title))}, nil
		case err == nil:
			found, chosen = result, p.name
		case found == nil && !errors.As(err, &elsewhere{}):
			return nil, nil, err
		case firstError == nil:
			firstError = err
		}
	}
	if found == nil {
		return nil, nil, firstError
	}
	return found, nil, nil
}
