package main

import (
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var updateWalkthrough = flag.Bool("update-walkthrough", false, "write what the commands print into docs/walkthrough.md")

// TestTheWalkthrough runs each block of commands. The block after it shows some
// paragraphs of the output, whole and in order, which their first words pick out.
func TestTheWalkthrough(t *testing.T) {
	t.Parallel()
	const path = "../../docs/walkthrough.md"
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	page, dir := strings.ReplaceAll(string(text), "\r", ""), t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("../../docs/walkthrough")); err != nil {
		t.Fatal(err)
	}
	step := regexp.MustCompile("(?s)```sh\n([^`]*)```\n\n```text\n([^`]*)\n```")
	if found := len(step.FindAllString(page, -1)); found == 0 || found != strings.Count(page, "```sh") {
		t.Fatalf("only %d blocks of commands are followed by their output", found)
	}
	page = step.ReplaceAllStringFunc(page, func(whole string) string {
		match := step.FindStringSubmatch(whole)
		commands, shown := match[1], strings.Split(match[2], "\n\n")
		prelude := roughly
		if *updateWalkthrough {
			prelude = ""
		}
		output := shell(t, dir, prelude+"set -e\n"+commands)
		rest := strings.Split(strings.TrimSpace(output), "\n\n")
		for k, paragraph := range shown {
			at := slices.IndexFunc(rest, func(p string) bool { return opening(p) == opening(paragraph) })
			if at < 0 {
				t.Fatalf("the page shows\n%s\nbut\n%sgives\n%s", paragraph, commands, output)
			}
			if !*updateWalkthrough && gist(commands, rest[at]) != gist(commands, paragraph) {
				t.Errorf("the page shows\n%s\nbut\n%sgives\n%s\nrun go generate ./docs/walkthrough, and read the page again", paragraph, commands, rest[at])
			}
			shown[k], rest = rest[at], rest[at+1:]
		}
		return "```sh\n" + commands + "```\n\n```text\n" + strings.Join(shown, "\n\n") + "\n```"
	})
	if *updateWalkthrough {
		if err := os.WriteFile(path, []byte(page), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	for file, want := range map[string]string{"report.html": "<svg", "worklist.html": "Replace "} {
		if got, err := os.ReadFile(filepath.Join(dir, file)); err != nil || !strings.Contains(string(got), want) {
			t.Errorf("%s lacks %q (%v)", file, want, err)
		}
	}
}

var figures = regexp.MustCompile(`[\d.,]*\d`)

// opening returns a paragraph's first two words, whatever their figures.
func opening(paragraph string) string {
	words := strings.Fields(figures.ReplaceAllString(paragraph, "#"))
	return strings.Join(words[:min(len(words), 2)], " ")
}

// gist returns what must not change in a paragraph. Simulated digits change
// whenever an estimator does; the rows and their order must not.
func gist(commands, paragraph string) string {
	if !strings.Contains(commands, "wearsim compare") && !strings.Contains(commands, "wearsim forecast") {
		return strings.Join(strings.Fields(paragraph), " ")
	}
	var openings []string
	for line := range strings.Lines(paragraph) {
		openings = append(openings, opening(line))
	}
	return strings.Join(openings, "\n")
}
