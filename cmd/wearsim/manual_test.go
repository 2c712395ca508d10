package main

import (
	"encoding/json"
	"html"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/spf13/pflag"
)

// shownCommands returns the wearsim commands in a Markdown page's code blocks.
// A line that is only a pattern, with a word such as SCENARIO, is left out.
func shownCommands(page string) []string {
	command := regexp.MustCompile(`^\s*(?:\$ )?(?:\./wearsim|wearsim|go run \./cmd/wearsim) (.*)`)
	pattern := regexp.MustCompile(`\b(SCENARIO|FILE|NAME|RESULT|FLEET)\b`)
	var found []string
	fenced := false
	for line := range strings.Lines(strings.ReplaceAll(strings.ReplaceAll(page, "\r", ""), "\\\n", "")) {
		if strings.HasPrefix(strings.TrimSpace(line), "```") {
			fenced = !fenced
		}
		if match := command.FindStringSubmatch(line); match != nil && (fenced || strings.HasPrefix(line, "    ")) && !pattern.MatchString(line) {
			found = append(found, "wearsim "+strings.ReplaceAll(match[1], "go run ./cmd/wearsim", "wearsim"))
		}
	}
	return found
}

// shell runs a line in dir, and returns its standard output.
func shell(t *testing.T, dir, line string) string {
	t.Helper()
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("needs sh")
	}
	cmd := exec.Command("sh", "-c", line)
	var complaint strings.Builder
	cmd.Dir, cmd.Stderr = dir, &complaint
	out, err := cmd.Output()
	// A disagreement is an answer, and one in a thousand is a false alarm.
	disagrees := strings.Contains(line, "wearsim validate") && cmd.ProcessState.ExitCode() == exitDisagrees
	if err != nil && !disagrees {
		t.Fatalf("%s\n%v: %s", line, err, complaint.String())
	}
	return string(out)
}

// roughly goes before a line of the manual, so that it simulates only briefly.
const roughly = `wearsim() { case $1 in compare|forecast) command wearsim "$@" --precision 3%;; *) command wearsim "$@";; esac; }; `

func TestTheCommandsOfTheREADMEAndTheManualRun(t *testing.T) {
	for _, name := range []string{"README.md", "docs/fit.md", "docs/output.md"} {
		t.Run(name, func(t *testing.T) { runPage(t, name) })
	}
}

func runPage(t *testing.T, name string) {
	t.Parallel()
	page, err := os.ReadFile(filepath.Join("../..", name))
	lines := shownCommands(string(page))
	if len(lines) == 0 {
		t.Fatalf("it shows no command (error %v)", err)
	}
	// They may read the checkout's files, but must not write there.
	dir := t.TempDir()
	for _, name := range []string{"docs", "scenarios"} {
		if err := os.CopyFS(filepath.Join(dir, name), os.DirFS(filepath.Join("../..", name))); err != nil {
			t.Fatal(err)
		}
	}
	for _, line := range lines {
		shell(t, dir, roughly+line)
	}
}

func TestShownCommands(t *testing.T) {
	page := "wearsim is prose\n```sh\n$ go run ./cmd/wearsim solve \\\n example1\nwearsim compare SCENARIO\nwearsim: warning\n```\n\n    wearsim examples\n"
	if got, want := shownCommands(page), []string{"wearsim solve  example1", "wearsim examples"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

// selfContained are the commands whose examples need no files of the user's.
var selfContained = []string{"compare", "solve", "validate", "trace", "forecast", "render", "examples"}

func TestEveryCommandHasExamplesThatRun(t *testing.T) {
	for _, cmd := range (&app{}).rootCommand().Commands() {
		t.Run(cmd.Name(), func(t *testing.T) {
			t.Parallel()
			if !strings.Contains(cmd.Example, "wearsim "+cmd.Name()) {
				t.Error("its help has no example")
			}
			if slices.Contains(selfContained, cmd.Name()) {
				dir := t.TempDir()
				for line := range strings.Lines(strings.ReplaceAll(cmd.Example, "\\\n", "")) {
					shell(t, dir, roughly+line)
				}
			}
		})
	}
}

func TestTheHelpForFlagsFitsATerminal(t *testing.T) {
	t.Parallel()
	for _, cmd := range (&app{}).rootCommand().Commands() {
		_, flags, found := strings.Cut(shell(t, "", "wearsim help "+cmd.Name()), "\nFlags:")
		if !found {
			t.Errorf("%s: its help has no flags", cmd.Name())
		}
		for line := range strings.Lines(flags) {
			if utf8.RuneCountInString(line) > 81 || strings.Contains(line, "(default [])") {
				t.Errorf("%s: %s", cmd.Name(), line)
			}
		}
	}
}

func TestEveryFlagIsDocumented(t *testing.T) {
	var manual []byte
	pages, _ := filepath.Glob("../../docs/*.md")
	for _, path := range pages {
		page, _ := os.ReadFile(path)
		manual = append(manual, page...)
	}
	for _, cmd := range (&app{}).rootCommand().Commands() {
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			if !regexp.MustCompile(`--` + f.Name + `[^a-z-]`).Match(manual) {
				t.Errorf("no page under docs mentions %s --%s", cmd.Name(), f.Name)
			}
		})
	}
}

// A reader who has only the page must get the very same numbers from it.
func TestAReportsCommandRepeatsIt(t *testing.T) {
	for _, line := range []string{
		"compare example4 --set costs.reactive=12 --policy age --policy thresholds=0.7,0.6,0.5 --breakdown --precision 1% --confidence 90% --seed 7",
		"compare example4 example2 --precision 2%",
		"solve example4 --set name=x --method grid --points 50 --at 1/3",
		"validate example4 --set 'environment.generator=[[0]]' --set wear.rates=1 --precision 1% --false-alarm 0.01%",
		"trace example4 --policy constant=0.6 --seed 3",
		"trace pump --policy calendar --horizon 200",
		"forecast pump --parts 3 --horizon 90 --every 1mo --shared --policy Ours:age=70 --precision 5% --seed 3",
		"solve gamma --set inspection.interval=2,8 --set wear.new=20 --set wear.limit=-1 --at -0.5",
	} {
		t.Run(strings.Fields(line)[0], func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			want := shell(t, dir, "wearsim "+line+" --format json | tee saved.json")
			page := shell(t, dir, "wearsim render saved.json --format html")
			for _, file := range regexp.MustCompile(`(?s)<summary>(.*?)</summary>\s*<pre>(.*?)</pre>`).FindAllStringSubmatch(page, -1) {
				if err := os.WriteFile(filepath.Join(dir, file[1]), []byte(html.UnescapeString(file[2])), 0o666); err != nil {
					t.Fatal(err)
				}
			}
			repeat := html.UnescapeString(regexp.MustCompile(`<pre>(wearsim .*)</pre>`).FindStringSubmatch(page)[1])
			if got := shell(t, dir, repeat+" --format json"); got != want || !json.Valid([]byte(got)) {
				t.Errorf("%s\ngives another result than\nwearsim %s", repeat, line)
			}
		})
	}
}
