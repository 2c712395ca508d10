package sheet

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"wearsim/scenarios/internal/numeral"
	"wearsim/scenarios/internal/text"
)

// Matrix is a square matrix of finite numbers.
type Matrix struct {
	// File is the name that messages use.
	File string
	// Names names the rows and columns alike, each differently. It is nil if
	// the file has no names.
	Names []string
	// Values holds 0 where a cell on the diagonal is empty or a dash.
	Values [][]float64
	// Rows holds each row's number in the file, from 1.
	Rows []int
	// Warnings, each with the file's name, say what was guessed.
	Warnings []string
}

// OpenMatrix reads a square matrix of at most limit rows. It may have names
// above it, to its left or both, a title above and notes below.
func OpenMatrix(path string, limit int) (*Matrix, error) {
	raw, err := readFile(path)
	if err != nil {
		return nil, err
	}
	return parseMatrix(raw, path, limit)
}

func parseMatrix(raw, name string, limit int) (*Matrix, error) {
	s, err := newSource(raw, name)
	if err != nil {
		return nil, err
	}
	m, warnings, err := firstPage(s, func(p page) (*Matrix, error) { return p.matrix(limit) }, moveToFront)
	if err != nil {
		return nil, err
	}
	m.Warnings = warnings
	return m, nil
}

// A line is a row that is not blank, without the empty cells at its end.
type line struct {
	row     int
	cells   []string
	numbers int
}

func (s *scanner) line() line {
	l := line{row: s.row, cells: s.texts(s.width())}
	if len(l.cells) > 0 && !s.isQuoted(0) && l.uncomment(s.delimiter == ' ') {
		return l
	}
	for _, cell := range l.cells {
		if numeral.Valid(cell) {
			l.numbers++
		}
	}
	return l
}

// uncomment takes a comment mark off a line, and reports whether there was one.
// What follows the mark are names, even if they are numbers.
func (l *line) uncomment(spaced bool) bool {
	first := l.cells[0]
	rest := strings.TrimLeft(first, "#%")
	switch {
	case rest == first, rest == "" && !spaced: // alone it is the word in the corner
		return false
	case rest == "":
		l.cells = l.cells[1:]
	case rest[0] == ' ', len(l.cells) > 1 && !strings.HasPrefix(l.cells[1], first[:1]) && !numeral.Valid(l.cells[1]):
		l.cells[0] = text.Trim(rest)
	default: // a name such as #1, or a spreadsheet's error
		return false
	}
	if len(l.cells) > 0 && strings.HasSuffix(l.cells[0], ":") { // Octave's "# columns: 2"
		l.cells = nil
	}
	return true
}

// matrixDelimiter picks the one that gives the most numbers and the fewest
// scraps, such as the "5;0" of 0,5;0,5 cut at commas.
func (p page) matrixDelimiter() byte {
	delimiters := p.delimiters()
	best, most := delimiters[0], 0
	for _, delimiter := range []byte(delimiters) {
		s, score := scanner{data: p.data, delimiter: delimiter}, 0
		for tried := 0; tried < maxTitles && s.next(); {
			l := s.line()
			tried += min(len(l.cells), 1)
			if l.mostlyNumbers() && !slices.ContainsFunc(l.cells, hasLooseComma) {
				score += max(1, 1+3*l.numbers-2*filled(l.cells))
			}
		}
		if score > most {
			best, most = delimiter, score
		}
	}
	return best
}

// hasLooseComma spots the "1," of a row of commas that was cut at its spaces.
func hasLooseComma(cell string) bool {
	return strings.HasPrefix(cell, ",") || strings.HasSuffix(cell, ",")
}

// mostlyNumbers tells a row of the matrix from a title with a year in it.
func (l line) mostlyNumbers() bool {
	words := -l.numbers
	for _, cell := range l.cells {
		if !missing(cell) {
			words++
		}
	}
	return l.numbers >= max(1, words)
}

func filled(cells []string) (n int) {
	for _, cell := range cells {
		if cell != "" {
			n++
		}
	}
	return n
}

// lines returns the rows that are not blank.
func (p page) lines(delimiter byte, limit int) ([]line, error) {
	var lines []line
	for s := (scanner{data: p.data, delimiter: delimiter}); ; {
		if !s.next() {
			return lines, s.failure(p.name)
		}
		if s.width() == 0 {
			continue
		}
		if len(lines) > limit+maxTitles || s.width() > limit+maxTitles {
			return nil, elsewhere{rowErrorf(p.name, s.row, "the matrix is larger than the limit of %d rows and columns; merge states that wear alike", limit)}
		}
		if l := s.line(); len(l.cells) > 0 {
			lines = append(lines, l)
		}
	}
}

func (p page) matrix(limit int) (*Matrix, error) {
	delimiter := p.matrixDelimiter()
	lines, err := p.lines(delimiter, limit)
	if err != nil {
		return nil, err
	}
	g, err := layOut(p.name, lines, delimiter == ' ')
	if err != nil {
		return nil, elsewhere{err}
	}
	n := len(g.body)
	if n > limit {
		return nil, fmt.Errorf("%s: %d rows are more than the limit of %d; merge states that wear alike", p.name, n, limit)
	}
	m := &Matrix{File: p.name}
	columns, err := g.name(m)
	if err != nil {
		return nil, err
	}
	var e numeral.Evidence
	for _, l := range g.body {
		for j := range n {
			e.Add(l.cell(g.left + j))
		}
	}
	marks := e.Decide(delimiter, p.workbook)
	for i, l := range g.body {
		row := make([]float64, n)
		for j, column := range columns {
			if cell := l.cell(g.left + column); i != j || !missing(cell) {
				x, err := numeral.Parse(cell, marks)
				if err != nil {
					return nil, fmt.Errorf("%s, row %d, column %d: %w", p.name, l.row, g.left+column+1, err)
				}
				row[j] = x.Value
			}
		}
		m.Values, m.Rows = append(m.Values, row), append(m.Rows, l.row)
	}
	return m, nil
}

func (l line) cell(i int) string {
	if i < len(l.cells) {
		return l.cells[i]
	}
	return ""
}

// A grid is a matrix's place among the lines of a file.
type grid struct {
	body        []line
	left        int      // the position of its first column
	above, side []string // the names on its edges, or nil
	headerRow   int
}

// layOut finds the matrix. Names may be numbers too, so the shape decides.
func layOut(file string, lines []line, spaced bool) (*grid, error) {
	most := 0
	for _, l := range lines {
		if l.mostlyNumbers() {
			most = max(most, l.numbers)
		}
	}
	if most == 0 {
		return nil, fmt.Errorf("%s: there are no rows of numbers; give a square matrix, one row on each line", file)
	}
	// A title or a note may hold one number, such as a year.
	inBody := func(l line) bool { return l.mostlyNumbers() && (l.numbers > 1 || most <= 2) }
	first, end := slices.IndexFunc(lines, inBody), len(lines)
	for !inBody(lines[end-1]) {
		end--
	}
	g := &grid{body: lines[first:end], left: maxColumns}
	right := 0
	for _, l := range g.body {
		g.left = min(g.left, slices.IndexFunc(l.cells, func(cell string) bool { return cell != "" }))
		right = max(right, len(l.cells))
	}
	side := func(body []line) (names []string) {
		for _, l := range body {
			names = append(names, l.cell(g.left))
		}
		return names
	}
	isText := func(cell string) bool { return !numeral.Valid(cell) && !missing(cell) }

	width, top := right-g.left, g.body[0]
	switch rows, topNames := len(g.body), namesIn(top, len(g.body)-1); {
	case rows == width && rows > 1 && (!numeral.Valid(top.cell(g.left)) || len(top.cells) < right) &&
		(slices.Equal(topNames, side(g.body[1:])) || counts(topNames) && isText(g.body[1].cell(g.left))):
		first, g.body = first+1, g.body[1:] // numbers above, and names at the side
	case rows == width+1 && counts(topNames):
		first, g.body = first+1, g.body[1:] // numbers above only
	}
	n := len(g.body)
	// Cut at spaces, a title may have as many words as the matrix has columns.
	if first > 0 && (!spaced || lines[first-1].row == lines[first].row-1) {
		g.above, g.headerRow = namesIn(lines[first-1], n), lines[first-1].row
	}
	names := side(g.body)
	if allText := !slices.ContainsFunc(names, numeral.Valid) && isText(names[n-1]); allText ||
		width == n+1 && (slices.ContainsFunc(names, isText) || counts(names) || slices.Equal(names, g.above)) {
		g.side, g.left, width = names, g.left+1, width-1
	}
	if n == 1 && g.side == nil {
		g.above = nil // more likely a title
	}
	if width != n {
		odd := slices.IndexFunc(g.body, func(l line) bool { return len(l.cells)-g.left != n })
		return nil, rowErrorf(file, g.body[odd].row, "the row has length %d but the number of rows is %d; give a square matrix, with names only above it and to its left",
			max(0, len(g.body[odd].cells)-g.left), n)
	}
	return g, nil
}

// namesIn returns the n names of a header, which may have a word in its
// corner, or nil if the line is no such header.
func namesIn(l line, n int) []string {
	count := filled(l.cells)
	if n == 0 || count != n && count != n+1 || slices.Contains(l.cells[len(l.cells)-n:], "") {
		return nil
	}
	return l.cells[len(l.cells)-n:]
}

// counts reports whether names run 1, 2, 3 or 0, 1, 2.
func counts(names []string) bool {
	if len(names) == 0 || names[0] != "0" && names[0] != "1" {
		return false
	}
	for i, name := range names {
		if name != strconv.Itoa(i+int(names[0][0]-'0')) {
			return false
		}
	}
	return true
}

// name gives the matrix its names, and returns the column that belongs to each
// row: the two edges may list the same names in different orders.
func (g *grid) name(m *Matrix) ([]int, error) {
	columns := make([]int, len(g.body))
	for i := range columns {
		columns[i] = i
	}
	if m.Names = g.side; g.side == nil {
		m.Names = g.above
	}
	for i, name := range m.Names {
		if name == "" || slices.Contains(m.Names[:i], name) {
			row := g.headerRow
			if g.side != nil {
				row = g.body[i].row
			}
			return nil, rowErrorf(m.File, row, "the name %s is empty or repeated; give each state a name of its own", text.Quote(name))
		}
	}
	if g.side == nil || g.above == nil {
		return columns, nil
	}
	order, stranger := text.Match(g.side, g.above)
	switch {
	case order != nil:
		return order, nil
	case stranger >= 0:
		return nil, rowErrorf(m.File, g.body[stranger].row, "no column is named %s; use the same names on both edges", text.Quote(g.side[stranger]))
	case counts(g.side): // the index that a data frame writes
		g.side = nil
		return g.name(m)
	}
	return columns, nil
}
