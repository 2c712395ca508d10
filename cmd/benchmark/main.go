// Command benchmark times wearsim beside the textbook simulators in C, and prints
// the tables of docs/performance.md. Run it from the root of the checkout, on
// an idle machine with a C compiler:
//
//	go run ./cmd/benchmark
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
)

func main() {
	repeats := flag.Int("repeats", 7, "how many seeds each time is the median of")
	only := flag.String("only", "", "run only the tables whose title has this text")
	flag.Parse()
	log.SetFlags(0)
	if *repeats < 1 {
		log.Fatal("benchmark: -repeats must be 1 or more")
	}
	if err := run(*repeats, *only); err != nil {
		log.Fatal("benchmark: ", err)
	}
}

func run(repeats int, only string) error {
	dir, err := os.MkdirTemp("", "wearsim-benchmark")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	b := &bench{dir: dir, repeats: repeats, wearsim: filepath.Join(dir, "wearsim"), baselines: map[string]float64{}}
	for _, build := range [][]string{
		{"go", "build", "-o", b.wearsim, "./cmd/wearsim"},
		{"cc", "-O3", "-march=native", "-o", filepath.Join(dir, "textbook"), "sim/testdata/textbook.c", "-lm"},
		{"cc", "-O3", "-march=native", "-o", filepath.Join(dir, "plant"), "sim/testdata/plant.c", "-lm"},
	} {
		if out, err := exec.Command(build[0], build[1:]...).CombinedOutput(); err != nil {
			return fmt.Errorf("%s: %w; run from the root of the checkout, with a C compiler installed\n%s", strings.Join(build, " "), err, out)
		}
	}

	fmt.Printf("%s/%s, %d cores, %s, medians of %d seeds\n", runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), runtime.Version(), repeats)
	for _, table := range b.tables() {
		if strings.Contains(table.title, only) {
			fmt.Printf("\n%s\n\n", table.title)
			if err := table.print(); err != nil {
				return err
			}
		}
	}
	return nil
}
