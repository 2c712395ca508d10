package render

import (
	"bufio"
	"bytes"
	"errors"
	"math/rand/v2"
	"testing"
)

func TestShortAndLongTablesAreLaidOutAlike(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 8))
	texts := []string{"", " ", "  lead", "12.5  ", `a|b \| c`, "\x1b[31mred", "two\nlines\t", "Größe ±5 °C ≥ µ €", "暴风 Буря 🙂", "\xff\xfe"}
	for range 200 {
		columns := make([]Column, 1+r.IntN(4))
		for i := range columns {
			columns[i].Numeric = r.IntN(2) == 0
		}
		rows := make([][]string, 1+r.IntN(4))
		for i := range rows {
			for range len(columns) * min(r.IntN(6), 1) {
				rows[i] = append(rows[i], Clean(texts[r.IntN(len(texts))]))
			}
		}
		g := newGrid(columns)
		if g.gutter = "   "; r.IntN(2) == 0 {
			g.left, g.gutter, g.right = "| ", " | ", " |"
		}
		g.measure(rows)
		var short, long bytes.Buffer
		a, b := bufio.NewWriter(&short), bufio.NewWriter(&long)
		g.writePadded(b, rows)
		if err := errors.Join(g.writeWithTablewriter(a, rows), a.Flush(), b.Flush()); err != nil || short.String() != long.String() {
			t.Fatalf("error %v, and\n%q\n%q", err, short.String(), long.String())
		}
	}
}
func TestClean(t *testing.T) {
	if got, want := Clean("a\x1b[31m\tb\n\u009b\u202e\xffé"), "a\ufffd[31m b \ufffd\ufffd\ufffdé"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
