package main

import (
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
)

// documents returns the README, the licence, everything under docs, the sample
// scenarios, and each file that a page links to or gives to a command. A link to
// nothing is an error.
func documents(root string) ([]file, error) {
	checkout := os.DirFS(root)
	samples, _ := fs.Glob(checkout, "scenarios/*.yaml")
	groups, _ := fs.Glob(checkout, "scenarios/*/*.yaml")
	var files []file
	for wanted := slices.Concat([]string{"README.md", "LICENSE", "docs"}, samples, groups); len(wanted) > 0; wanted = wanted[1:] {
		err := fs.WalkDir(checkout, wanted[0], func(name string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() || slices.ContainsFunc(files, func(f file) bool { return f.name == name }) {
				return err
			}
			data, err := fs.ReadFile(checkout, name)
			if files = append(files, file{name, data, 0o644}); err != nil || path.Ext(name) != ".md" {
				return err
			}
			linked, err := links(checkout, name, string(data))
			wanted = slices.Concat(wanted, linked, inputs(checkout, string(data)))
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	slices.SortFunc(files, func(a, b file) int { return strings.Compare(a.name, b.name) })
	return files, nil
}

var (
	code     = regexp.MustCompile("(?s)```.*?```|`[^`\n]*`")
	link     = regexp.MustCompile(`\]\(([^()\s]+)\)`)
	pathName = regexp.MustCompile(`[\w.-]+(?:/[\w.-]+)+`)
)

// links returns the files and directories of the checkout that a page links to.
func links(checkout fs.FS, page, text string) (names []string, err error) {
	for _, match := range link.FindAllStringSubmatch(code.ReplaceAllString(text, ""), -1) {
		target, err := url.Parse(match[1])
		if err != nil || target.IsAbs() || target.Path == "" {
			continue
		}
		name := path.Join(path.Dir(page), target.Path)
		if _, err := fs.Stat(checkout, name); err != nil {
			return nil, fmt.Errorf("%s links to %s, which is not in the checkout; mend the link", page, match[1])
		}
		names = append(names, name)
	}
	return names, nil
}

// inputs returns the files of the checkout, but for its code, that a page's examples name.
func inputs(checkout fs.FS, text string) (names []string) {
	for _, example := range code.FindAllString(text, -1) {
		for _, name := range pathName.FindAllString(example, -1) {
			info, err := fs.Stat(checkout, path.Clean(name))
			if err == nil && !info.IsDir() && path.Ext(name) != ".go" && !strings.HasPrefix(path.Clean(name), ".") {
				names = append(names, path.Clean(name))
			}
		}
	}
	return names
}
