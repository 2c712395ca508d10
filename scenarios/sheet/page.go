package sheet

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"wearsim/scenarios/internal/text"
	"wearsim/scenarios/sheet/internal/xlsx"
)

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
	if p.isNamedVector() {
		return " "
	}
	return "\t;,| "
}

// isNamedVector knows what R's write.table makes of one column: its name in
// quotes, and then rows such as "1" 6.69. The header shows no delimiter.
func (p page) isNamedVector() bool {
	header, rest, _ := strings.Cut(p.data[:min(len(p.data), 1000)], "\n")
	row, _, _ := strings.Cut(rest, "\n")
	quoted := func(s string) bool { return strings.Count(s, `"`) == 2 && s[0] == '"' }
	return quoted(header) && strings.HasSuffix(strings.TrimSpace(header), `"`) && quoted(row) && strings.Contains(row[1:], `" `) && strings.Count(row[strings.LastIndex(row, `"`):], " ") == 1
}

// elsewhere marks an error that only says that a page is not the one sought.
type elsewhere struct{ error }

// A source is a file's content: one page of text, or a workbook.
type source struct {
	name     string
	text     string
	book     *xlsx.Book
	warnings []string
}

func newSource(raw, name string) (*source, error) {
	s := &source{name: name}
	raw, err := unpack(raw)
	guessed := false
	switch {
	case err != nil:
	case strings.HasPrefix(raw, zipMark):
		s.book, err = xlsx.Open(raw, maxBytes)
	default:
		if s.text, guessed, err = text.Decode(raw); err == nil {
			err = foreignText(s.text)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if guessed {
		s.warnings = []string{name + ": " + text.CodePageWarning}
	}
	return s, nil
}

// titles names the pages. That of a text has no name.
func (s *source) titles() []string {
	if s.book == nil {
		return []string{""}
	}
	return s.book.Sheets
}

func (s *source) page(i int) (p page, err error) {
	if p = (page{name: s.name, data: s.text, workbook: s.book != nil}); !p.workbook {
		return p, nil
	}
	if len(s.book.Sheets) > 1 {
		p.name += ", sheet " + text.Quote(s.book.Sheets[i])
	}
	if p.data, err = s.book.Text(i); err != nil {
		return p, fmt.Errorf("%s: %w", p.name, err)
	}
	return p, nil
}

// firstPage reads the first page that holds what read looks for. If another
// does too, a warning gives the remedy for its title.
func firstPage[T any](s *source, read func(page) (*T, error), remedy func(title string) string) (found *T, warnings []string, err error) {
	var chosen string
	var firstError error
	for i, title := range s.titles() {
		var result *T
		p, err := s.page(i)
		if err == nil {
			result, err = read(p)
		}
		switch {
		case err == nil && found != nil:
			return found, []string{fmt.Sprintf("%s: sheet %s fits too but was not read; to use it, %s", chosen, text.Quote(title), remedy(title))}, nil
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
	return found, s.warnings, nil
}

func moveToFront(string) string { return "move it to the front" }

// parse returns the table of a file, or one for each sheet that the user has
// picked. A table may have no rows.
func (q query) parse(raw, name string) ([]*Table, error) {
	s, err := newSource(raw, name)
	if err != nil {
		return nil, err
	}
	if tables, err := q.pickedSheets(s); tables != nil || err != nil {
		return tables, err
	}
	remedy := moveToFront
	if q.rules != nil {
		remedy = func(title string) string {
			return "give " + q.rules.Hint("Where", sheetHeader+"="+title) + ", and the same for each other sheet to read"
		}
	}
	read := q.table
	if len(s.titles()) > 1 && q.someSheetIsPlain(s) {
		read = func(p page) (*Table, error) {
			if !q.isPlain(p) {
				return nil, errOtherSheet
			}
			return q.table(p)
		}
	}
	t, warnings, err := firstPage(s, read, remedy)
	if q.mayBeWide(err) {
		if wide, more, wideErr := firstPage(s, q.wideTable, remedy); !errors.As(wideErr, &elsewhere{}) {
			t, warnings, err = wide, more, wideErr
		}
	}
	if err != nil {
		return nil, err
	}
	t.Warnings = slices.Concat(warnings, t.Warnings)
	return []*Table{t}, nil
}

var errOtherSheet = elsewhere{errors.New("another sheet fits better")}

// isPlain reports whether a page has its columns under their own names, so that
// it goes before a sheet of loads or totals that merely has a "value".
func (q query) isPlain(p page) bool {
	h, err := p.findHeader(q)
	return err == nil && h.lacking == nil && h.guessed == 0
}

func (q query) someSheetIsPlain(s *source) bool {
	for i := range s.titles() {
		if p, err := s.page(i); err != nil || q.isPlain(p) {
			return err == nil
		}
	}
	return false
}

func (q query) mayBeWide(err error) bool {
	return errors.As(err, &elsewhere{}) && q.isLog() && slices.ContainsFunc(q.Wants, func(w Want) bool { return w.Wide })
}

// sheetHeader is the header by which Options.Where picks sheets.
const sheetHeader = "sheet"

// pickedSheets reads each sheet that the rules ask for and that has the
// columns. It returns nil if they ask for none of this workbook's.
func (q query) pickedSheets(s *source) (tables []*Table, err error) {
	if q.rules == nil || s.book == nil {
		return nil, nil
	}
	picks := filter{}
	for _, rule := range q.rules.wheres {
		if foldHeader(rule.header) == sheetHeader && slices.ContainsFunc(s.titles(), rule.matches) {
			picks.rules = append(picks.rules, rule)
		}
	}
	var lacking error
	used := map[*rule]bool{}
	for i, title := range s.titles() {
		if picks.rules == nil || !picks.admits(title, used) {
			continue
		}
		p, err := s.page(i)
		if err != nil {
			return nil, err
		}
		t, err := q.table(p)
		if q.mayBeWide(err) {
			if wide, wideErr := q.wideTable(p); !errors.As(wideErr, &elsewhere{}) {
				t, err = wide, wideErr
			}
		}
		switch {
		case err == nil:
			tables = append(tables, t)
			for _, rule := range picks.rules {
				t.used[rule] = t.used[rule] || rule.negated || rule.matches(title)
			}
		case !errors.As(err, &elsewhere{}):
			return nil, err
		case lacking == nil:
			lacking = err
		}
	}
	if tables == nil {
		return nil, lacking
	}
	return tables, nil
}
