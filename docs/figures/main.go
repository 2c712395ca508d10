// Figures redraws the paper's six figures, for docs/paper.md. From the top of
// the checkout:
//
//	go run ./docs/figures [DIRECTORY]
//
// It writes figure1.svg to figure6.svg, by default in docs/figures.
package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"

	"wearsim/report/chart"
)

func main() {
	dir := filepath.Join("docs", "figures")
	switch args := os.Args[1:]; {
	case len(args) == 1 && args[0] != "" && args[0][0] != '-':
		dir = args[0]
	case len(args) > 0:
		fmt.Fprintln(os.Stderr, "usage: go run ./docs/figures [DIRECTORY]")
		os.Exit(2)
	}
	if info, err := os.Stat(dir); err != nil || !info.IsDir() {
		fmt.Fprintf(os.Stderr, "figures: there is no directory %s; run this from the top of the checkout, or name a directory that exists\n", dir)
		os.Exit(2)
	}
	if err := drawAll(dir); err != nil {
		fmt.Fprintln(os.Stderr, "figures:", err)
		os.Exit(3)
	}
}

func drawAll(dir string) error {
	all, err := figures()
	if err != nil {
		return err
	}
	for i, panels := range all {
		panels[0].Title = fmt.Sprintf("Figure %d. %s", i+1, panels[0].Title)
		var svg bytes.Buffer
		if err := chart.Write(&svg, chart.SVG, panels...); err != nil {
			return err
		}
		if err := os.WriteFile(filepath.Join(dir, fmt.Sprintf("figure%d.svg", i+1)), svg.Bytes(), 0o666); err != nil {
			return err
		}
	}
	return nil
}
