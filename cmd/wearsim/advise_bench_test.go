package main

import (
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"wearsim/report"
)

// BenchmarkAdvise runs the whole command on Example 1, from file to file. Beside
// it, "files" only reads the fleet with encoding/csv and copies the CSV result.
func BenchmarkAdvise(b *testing.B) {
	must := func(err error) {
		if err != nil {
			b.Fatal(err)
		}
	}
	for _, parts := range []int{1, 10_000, 100_000} {
		dir := b.TempDir()
		fleet, output := filepath.Join(dir, "fleet.csv"), filepath.Join(dir, "output")
		var text strings.Builder
		text.WriteString("unit,wear,state\n")
		random := rand.New(rand.NewPCG(1, 1))
		for k := range parts {
			fmt.Fprintf(&text, "GBX-%06d,%.4f,%d\n", k, 1.02*random.Float64(), 1+random.IntN(8))
		}
		must(os.WriteFile(fleet, []byte(text.String()), 0o666))
		advise := func(b *testing.B, format string) {
			if status := run([]string{"advise", "example1", fleet, "--format", format, "--output", output}, os.Stdin, os.Stdout, os.Stderr); status != 0 {
				b.Fatalf("exit status %d", status)
			}
		}
		for _, format := range report.Formats() {
			b.Run(fmt.Sprintf("parts=%d/%s", parts, format), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					advise(b, format)
				}
			})
		}
		b.Run(fmt.Sprintf("parts=%d/files", parts), func(b *testing.B) {
			advise(b, "csv")
			result, err := os.ReadFile(output)
			must(err)
			for b.Loop() {
				f, err := os.Open(fleet)
				must(err)
				_, err = csv.NewReader(f).ReadAll()
				must(err)
				must(f.Close())
				must(os.WriteFile(output, result, 0o666))
			}
		})
	}
}
