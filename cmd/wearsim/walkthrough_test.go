package main

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// TestTheWalkthrough runs each block of commands, and wants the lines of the
// block after it in the output, in order.
func TestTheWalkthrough(t *testing.T) {
	t.Parallel()
	text, err := os.ReadFile("../../docs/walkthrough.md")
	if err != nil {
		t.Fatal(err)
	}
	page, dir := strings.ReplaceAll(string(text), "\r", ""), t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("../../docs/walkthrough")); err != nil {
		t.Fatal(err)
	}
	steps := regexp.MustCompile("(?s)```sh\n([^`]*)```\n\n```text\n([^`]*)```").FindAllStringSubmatch(page, -1)
	if len(steps) == 0 || len(steps) != strings.Count(page, "```sh") {
		t.Fatalf("only %d blocks of commands are followed by their output", len(steps))
	}
	for _, step := range steps {
		gist := func(line string) string {
			words := strings.Fields(line)
			// Simulated digits change whenever an estimator does; the order of the policies must not.
			if strings.HasPrefix(step[1], "wearsim compare") {
				words = words[:min(len(words), 2)]
			}
			return strings.Join(words, " ")
		}
		output := shell(t, dir, "set -e\n"+step[1])
		rest := strings.Split(output, "\n")
		for line := range strings.Lines(step[2]) {
			want := gist(line)
			if want == "" || want == "…" {
				continue
			}
			at := slices.IndexFunc(rest, func(line string) bool { return gist(line) == want })
			if at < 0 {
				t.Fatalf("the page shows\n%sbut\n%sgives\n%s", line, step[1], output)
			}
			rest = rest[at+1:]
		}
	}
	for file, want := range map[string]string{"report.html": "<svg", "worklist.html": "Replace 5 parts now"} {
		if got, err := os.ReadFile(filepath.Join(dir, file)); err != nil || !strings.Contains(string(got), want) {
			t.Errorf("%s lacks %q (%v)", file, want, err)
		}
	}
}
