package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// The page's commands run in order, and print every exact figure that it shows.
func TestTheHeuristicsPage(t *testing.T) {
	t.Parallel()
	page, err := os.ReadFile("../../docs/heuristics.md")
	if err != nil {
		t.Fatal(err)
	}
	dir, printed, figures := t.TempDir(), "", 0
	simulated := regexp.MustCompile(`[\d.]+%? +± [\d.]+%?`)
	for _, block := range regexp.MustCompile("(?s)```(sh|text)\r?\n(.*?)```").FindAllStringSubmatch(string(page), -1) {
		text := strings.ReplaceAll(block[2], "\r", "")
		if block[1] == "sh" {
			printed = shell(t, dir, "set -e\n"+text)
			continue
		}
		for _, figure := range regexp.MustCompile(`\d+\.\d+%?`).FindAllString(simulated.ReplaceAllString(text, ""), -1) {
			if figures++; !strings.Contains(printed, figure) {
				t.Errorf("the page shows %s, but the command gives\n%s", figure, printed)
			}
		}
	}
	if figures < 20 {
		t.Errorf("only %d figures were found on the page", figures)
	}
	for file, want := range map[string]string{"gaps.tex": `(?s)over 24 instances\}.*\\label\{tab:gaps\}.*Ours & 1\.23.*k tuned from 0 to 10 in each scenario`, "gaps.pdf": "^%PDF"} {
		if got, err := os.ReadFile(filepath.Join(dir, file)); err != nil || !regexp.MustCompile(want).Match(got) {
			t.Errorf("%s lacks %s (%v)", file, want, err)
		}
	}
}
