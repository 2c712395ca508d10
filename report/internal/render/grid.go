package render

import (
	"bufio"
	"bytes"
	"strings"
	"sync"

	"github.com/olekukonko/tablewriter"
	"github.com/olekukonko/tablewriter/pkg/twwidth"
	"github.com/olekukonko/tablewriter/renderer"
	"github.com/olekukonko/tablewriter/tw"
)

// grid lays text out in columns, for the terminal and for Markdown.
type grid struct {
	columns []Column
	// widths only grow, so that the blocks of a long table line up.
	widths []int
	// Each line is left, the cells with gutter between them, and right.
	left, gutter, right string
}

// longGrid is the number of rows past which tablewriter, which spends more on
// a row than all the rest of a rendering does, gives way to plain padding. A
// test holds the two to the same bytes.
const longGrid = 250

func newGrid(columns []Column) *grid {
	return &grid{columns: columns, widths: make([]int, len(columns))}
}

// measure widens the columns to hold the rows.
func (g *grid) measure(rows [][]string) {
	for _, row := range rows {
		for i, text := range row {
			g.widths[i] = max(g.widths[i], Width(text))
		}
	}
}

// write writes rows that have been measured. A nil row is an empty one.
func (g *grid) write(w *bufio.Writer, rows [][]string) error {
	if len(rows) > longGrid {
		g.writePadded(w, rows)
		return writeError(w)
	}
	return g.writeWithTablewriter(w, rows)
}

// ignoreLocale stops tablewriter from counting "±" and "≥" as two columns in
// East Asian locales, which would make the bytes depend on the environment.
var ignoreLocale = sync.OnceFunc(func() { twwidth.SetOptions(twwidth.Options{}) })

func (g *grid) writeWithTablewriter(w *bufio.Writer, rows [][]string) error {
	if len(rows) == 0 || len(g.columns) == 0 {
		return nil
	}
	ignoreLocale()
	align := make([]tw.Align, len(g.columns))
	for i, c := range g.columns {
		align[i] = tw.AlignLeft
		if c.Numeric {
			align[i] = tw.AlignRight
		}
	}
	var out bytes.Buffer // Render hides write errors
	table := tablewriter.NewTable(&out,
		tablewriter.WithRenderer(renderer.NewBlueprint(tw.Rendition{
			Borders:  tw.BorderNone,
			Symbols:  tw.NewSymbolCustom("gutter").WithColumn(g.gutter),
			Settings: tw.Settings{Lines: tw.LinesNone, Separators: tw.Separators{BetweenColumns: tw.On, BetweenRows: tw.Off}},
		})),
		tablewriter.WithPadding(tw.PaddingNone),
		tablewriter.WithTrimSpace(tw.Off),
		tablewriter.WithTrimLine(tw.Off),
		tablewriter.WithRowAutoWrap(tw.WrapNone),
		tablewriter.WithRowAlignmentConfig(tw.CellAlignment{PerColumn: align}),
	)
	// A first row, dropped below, holds the columns to the widths measured.
	ruler := make([]string, len(g.columns))
	for i, n := range g.widths {
		ruler[i] = strings.Repeat("-", max(n, 1))
	}
	for _, row := range append([][]string{ruler}, rows...) {
		if row == nil {
			row = make([]string, len(g.columns))
		}
		if err := table.Append(row); err != nil {
			return err
		}
	}
	if err := table.Render(); err != nil {
		return err
	}
	_, body, _ := bytes.Cut(out.Bytes(), []byte("\n"))
	for line := range bytes.Lines(body) {
		g.writeLine(w, bytes.TrimSuffix(line, []byte("\n")))
	}
	return writeError(w)
}

func (g *grid) writePadded(w *bufio.Writer, rows [][]string) {
	var line []byte
	for _, row := range rows {
		line = line[:0]
		for i, c := range g.columns {
			if i > 0 {
				line = append(line, g.gutter...)
			}
			text := ""
			if row != nil {
				text = row[i]
			}
			room := spaces(max(g.widths[i], 1) - Width(text))
			if c.Numeric {
				line = append(append(line, room...), text...)
			} else {
				line = append(append(line, text...), room...)
			}
		}
		g.writeLine(w, line)
	}
}

func (g *grid) writeLine(w *bufio.Writer, cells []byte) {
	if g.right == "" {
		cells = bytes.TrimRight(cells, " ")
	}
	w.WriteString(g.left)
	w.Write(cells)
	w.WriteString(g.right)
	w.WriteByte('\n')
}

func spaces(n int) string { return strings.Repeat(" ", n) }

// gridRows turns a block into text, with the given escape and indentation.
func gridRows(block [][]spelt, escape func(string) string, indent string) [][]string {
	rows := make([][]string, len(block))
	for r, cells := range block {
		if cells == nil {
			continue
		}
		rows[r] = make([]string, len(cells))
		for i, c := range cells {
			rows[r][i] = escape(c.text) + spaces(c.pad())
			if c.indent {
				rows[r][i] = indent + rows[r][i]
			}
		}
	}
	return rows
}
