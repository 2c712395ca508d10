package scenarios

import (
	"fmt"
	"runtime"
	"strings"
	"testing"
)

// dense writes a scenario whose n states all lead to each other.
func dense(n int) string {
	row := "    - [" + strings.Repeat("0.00125, ", n)
	var b strings.Builder
	for i := range n {
		at := len("    - [") + i*len("0.00125, ")
		b.WriteString(strings.TrimSuffix(row[:at]+"0"+row[at+len("0.00125"):], ", ") + "]\n")
	}
	return edit("states: [calm, breezy, stormy]\n  "+baseMatrix+"\n", "generator:\n"+b.String(), "0.5, 1.5, 2", strings.Repeat("1, ", n-1)+"2")
}

func TestLargestScenario(t *testing.T) {
	s := must(build(dense(500)))
	if s.Model.Size() != 500 || s.Model.Generator[499][498] != 0.00125 {
		t.Fatal("the generator was misread")
	}
	checkRoundTrip(t, s)
	_, err := build(dense(501))
	wantError(t, err, "501 states", "limit of 500")
}

func TestFloodsAreRefusedCheaply(t *testing.T) {
	bomb := "a0: &a0 [1, 1, 1, 1, 1, 1, 1, 1, 1]\n"
	for i := 1; i < 30; i++ {
		bomb += fmt.Sprintf("a%d: &a%d [%s]\n", i, i, strings.Repeat(fmt.Sprintf("*a%d, ", i-1), 9))
	}
	for _, c := range [][2]string{
		{strings.Repeat("#", maxBytes+1), "limit of 16 MB"},
		{bomb, "aliases"},
		{"name: &a [*a]", "aliases"},
		{"name: &a " + strings.Repeat("x", 1<<20) + "\nwear: [" + strings.Repeat("*a, ", 1000) + "]", "aliases"},
		{"name: " + strings.Repeat("[", 100_000), "nested"},
		{"name: " + strings.Repeat("[", 50) + strings.Repeat("]", 50), "nested"},
		{strings.Repeat(`{"a":`, 5000) + "1" + strings.Repeat("}", 5000), "nested"},
		{strings.Repeat("- ", 100_000), "nested"},
		{"name: [" + strings.Repeat("1,", 4<<20) + "]", "500 states"},
		{strings.Repeat("-\n", 4<<20), "500 states"},
		{"name: [from" + strings.Repeat(",from", 1<<20) + "]", "500 states"},
		{strings.Repeat(" #\n", 2<<20), "empty"},
		{edit("[0.5, 1.5, 2]", strings.Repeat("1;", 1<<20)+"1"), "wear.rates"},
		{edit("states: [calm, breezy, stormy]\n  "+baseMatrix, "transitions: [{from: 1, to: 1000000000, rate: 1}]"), "limit of 500"},
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := build(c[0])
		runtime.ReadMemStats(&after)
		wantError(t, err, c[1])
		// This counts all that was ever allocated, so it bounds the peak.
		if spent := (after.TotalAlloc - before.TotalAlloc) >> 20; spent > 120 || err != nil && len(err.Error()) > 400 {
			t.Errorf("%.30q… took %d MB for the message %.400q", c[0], spent, err)
		}
	}
}

func BenchmarkLoad(b *testing.B) {
	for _, n := range []int{8, 500} {
		source := dense(n)
		b.Run(fmt.Sprint(n, "states"), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				must(build(source))
			}
		})
	}
}

func BenchmarkBuild(b *testing.B) {
	d := must(Open("example1"))
	b.ReportAllocs()
	for b.Loop() {
		must(d.Build("inspection.rate=20", "costs.reactive=12.5"))
	}
}
