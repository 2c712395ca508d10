package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// licences gathers the notices of Go and of each module that is linked into
// the program. Most of them ask to travel with a binary.
func licences(root string, env []string) (file, error) {
	list, err := output(root, env, "go", "list", "-deps", "-f",
		"{{with .Module}}{{if not .Main}}{{.Path}} {{.Version}}\t{{.Dir}}{{end}}{{end}}", "./cmd/wearsim")
	if err != nil {
		return file{}, err
	}
	goRoot, err := output(root, env, "go", "env", "GOROOT")
	if err != nil {
		return file{}, err
	}
	modules := append(strings.Split(list, "\n"), "Go\t"+goRoot)
	slices.Sort(modules)
	notice := regexp.MustCompile(`(?i)^(licen[sc]e|copying|notice)`)
	var text bytes.Buffer
	for _, line := range slices.Compact(modules) {
		module, dir, ok := strings.Cut(line, "\t")
		if !ok {
			continue
		}
		entries, err := os.ReadDir(dir)
		if err != nil {
			return file{}, err
		}
		fmt.Fprintf(&text, "======== %s ========\n\n", module)
		var names []string
		for _, entry := range entries {
			if !entry.IsDir() && notice.MatchString(entry.Name()) {
				names = append(names, entry.Name())
			}
		}
		// Of its two licences we take FreeType's own, which asks for this credit.
		if strings.HasPrefix(module, "github.com/golang/freetype ") {
			text.WriteString("This software is based in part on the work of the FreeType Team.\n\n")
			names = append(names, filepath.Join("licenses", "ftl.txt"))
		}
		for _, name := range names {
			data, err := os.ReadFile(filepath.Join(dir, name))
			if err != nil {
				return file{}, err
			}
			fmt.Fprintf(&text, "%s\n\n", bytes.TrimSpace(data))
		}
	}
	return file{"THIRD-PARTY-LICENSES.txt", text.Bytes(), 0o644}, nil
}
