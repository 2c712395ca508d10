package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"wearsim/scenarios"
)

// stdinName stands for "-" in messages.
const stdinName = "standard input"

// reads notes that the command reads these files, so that no output replaces them.
func (a *app) reads(paths ...string) {
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil {
			a.inputs = append(a.inputs, info)
		}
	}
}

// takeStdin returns standard input, which can be read only once.
func (a *app) takeStdin() (io.Reader, error) {
	if a.stdinRead {
		return nil, badInputf("- is given twice, but standard input can be read only once; put one of the two in a file")
	}
	a.stdinRead = true
	if info, err := a.stdin.Stat(); err == nil {
		a.inputs = append(a.inputs, info)
	}
	if term.IsTerminal(int(a.stdin.Fd())) {
		fmt.Fprintln(a.stderr, "wearsim: reading standard input; end it with Ctrl-D (Ctrl-Z on Windows)")
	}
	return a.stdin, nil
}

// draft parses a SCENARIO argument: a file, "-", or a built-in name. The
// overrides are not applied; they are only searched for files that they name.
func (a *app) draft(source string, set ...string) (draft *scenarios.Draft, err error) {
	var text bytes.Buffer
	if source == "-" {
		stdin, err := a.takeStdin()
		if err != nil {
			return nil, err
		}
		if draft, err = scenarios.Read(io.TeeReader(stdin, &text), stdinName); err != nil {
			return nil, badInput(err)
		}
	} else {
		if draft, err = scenarios.Open(source); err != nil {
			if _, missing := os.Stat(source); missing != nil && regexp.MustCompile(`^[\w.]+=`).MatchString(source) {
				return nil, badInputf("%s: this is no file, and looks like a setting; put --set or --vary before each KEY=VALUE", source)
			}
			return nil, badInput(err)
		}
		a.reads(source)
		if info, err := os.Stat(source); err == nil && info.Mode().IsRegular() {
			data, _ := os.ReadFile(source) // it was read a moment ago
			text.Write(data)
		}
	}
	for _, override := range set {
		text.WriteString("\n" + override)
	}
	a.readsGenerators(filepath.Dir(source), text.Bytes())
	return draft, nil
}

var namedGenerator = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)^generator[\s"']*[:=][\s"']*([^\s"'\[][^"'\r\n#,}]*)`)
})

// readsGenerators notes the files that a scenario's text names as its generator.
func (a *app) readsGenerators(dir string, text []byte) {
	text = bytes.ToValidUTF8(bytes.ReplaceAll(text, []byte{0}, nil), nil) // enough of UTF-16 to find a name
	for _, spelling := range []string{"generator", "Generator", "GENERATOR"} {
		for rest := text; ; rest = rest[1:] {
			i := bytes.Index(rest, []byte(spelling))
			if i < 0 {
				break
			}
			rest = rest[i:]
			if match := namedGenerator().FindSubmatch(rest[:min(len(rest), 4096)]); match != nil {
				name := strings.TrimSpace(string(match[1]))
				a.reads(name, filepath.Join(dir, name))
			}
		}
	}
}

// scenarios reads and checks every SCENARIO argument, with the same overrides.
func (a *app) scenarios(sources, set []string) ([]*scenarios.Scenario, error) {
	loaded := make([]*scenarios.Scenario, len(sources))
	for i, source := range sources {
		draft, err := a.draft(source, set...)
		if err != nil {
			return nil, err
		}
		if loaded[i], err = draft.Build(set...); err != nil {
			return nil, badInput(err)
		}
	}
	return loaded, nil
}

// someScenarios and oneScenario check a command's arguments.
func someScenarios(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return fmt.Errorf("%s needs a SCENARIO: a file, - for standard input, or a built-in name such as example1", cmd.Name())
	}
	return nil
}

func oneScenario(cmd *cobra.Command, args []string) error {
	if len(args) > 1 {
		return errors.New(cmd.Name() + " takes one SCENARIO, but got " + strings.Join(args, ", "))
	}
	return someScenarios(cmd, args)
}

// completeScenario offers the built-in names, and file names where none fits.
func completeScenario(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
	var words []string
	for _, name := range scenarios.Examples() {
		if strings.HasPrefix(name, typed) {
			words = append(words, name)
		}
	}
	if len(words) > 0 { // a shell offers files only when it has nothing else
		entries, _ := os.ReadDir(".")
		for _, entry := range entries {
			name := entry.Name()
			if ext := filepath.Ext(name); strings.HasPrefix(name, typed) && (ext == ".yaml" || ext == ".yml" || ext == ".json") {
				words = append(words, name)
			}
		}
	}
	return words, cobra.ShellCompDirectiveDefault
}
