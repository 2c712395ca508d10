package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"cmp"
	"compress/gzip"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"
)

var (
	packed   = []file{{"wearsim", []byte("program"), 0o755}, {"docs/a.md", []byte("text"), 0o644}}
	unpacked = []file{{"top/wearsim", []byte("program"), 0o755}, {"top/docs/a.md", []byte("text"), 0o644}}
	someDay  = time.Date(2020, 2, 3, 4, 5, 6, 0, time.UTC)
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func TestTarKeepsNamesModesAndContents(t *testing.T) {
	r := tar.NewReader(must(gzip.NewReader(bytes.NewReader(must(packTar("top", packed, someDay))))))
	var got []file
	for h, err := r.Next(); err == nil; h, err = r.Next() {
		got = append(got, file{h.Name, must(io.ReadAll(r)), fs.FileMode(h.Mode)})
	}
	if !reflect.DeepEqual(got, unpacked) {
		t.Errorf("unpacked %v, want %v", got, unpacked)
	}
}

func TestZipKeepsNamesModesAndContents(t *testing.T) {
	data := must(packZip("top", packed, someDay))
	var got []file
	for _, f := range must(zip.NewReader(bytes.NewReader(data), int64(len(data)))).File {
		got = append(got, file{f.Name, must(io.ReadAll(must(f.Open()))), f.Mode()})
	}
	if !reflect.DeepEqual(got, unpacked) {
		t.Errorf("unpacked %v, want %v", got, unpacked)
	}
}

func TestDocumentsHoldWhatThePagesNeedAndNoMore(t *testing.T) {
	root := t.TempDir()
	write := func(name, text string) {
		path := filepath.Join(root, name)
		must(0, os.MkdirAll(filepath.Dir(path), 0o777))
		must(0, os.WriteFile(path, []byte(text), 0o666))
	}
	for _, name := range strings.Fields("LICENSE docs/figures/a.svg go.mod sim/a.c sim/b.go sim/log.csv sim/other.csv scenarios/s.yaml scenarios/s.go") {
		write(name, "")
	}
	write("README.md", "[a](docs/a.md#top), [b](https://example.com/x), `f[i](x)` and `sim/b.go`")
	write("docs/a.md", "[c](../sim/a.c)\n```sh\nwearsim fit --wear=./sim/log.csv --output new/s.yaml\n```\n")
	var names []string
	for _, f := range must(documents(root)) {
		names = append(names, f.name)
	}
	if got, want := strings.Join(names, " "), "LICENSE README.md docs/a.md docs/figures/a.svg scenarios/s.yaml sim/a.c sim/log.csv"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	write("docs/b.md", "[gone](gone.md)")
	if _, err := documents(root); err == nil || !strings.Contains(err.Error(), "docs/b.md links to gone.md") {
		t.Errorf("a dead link gave %v", err)
	}
}

func TestEveryLinkWorksInTheArchive(t *testing.T) {
	packed := fstest.MapFS{}
	for _, f := range must(documents("../..")) {
		packed[f.name] = &fstest.MapFile{Data: f.data}
	}
	if packed["scenarios/plant.yaml"] == nil {
		t.Error("scenarios/plant.yaml is missing")
	}
	for page, f := range packed {
		if path.Ext(page) != ".md" {
			continue
		}
		if _, err := links(packed, page, string(f.Data)); err != nil {
			t.Error(err)
		}
		for _, match := range link.FindAllStringSubmatch(code.ReplaceAllString(string(f.Data), ""), -1) {
			target, heading, _ := strings.Cut(match[1], "#")
			name := path.Join(path.Dir(page), cmp.Or(target, path.Base(page)))
			if to := packed[name]; to != nil && heading != "" && !slices.Contains(anchors(to.Data), heading) {
				t.Errorf("%s links to %s, and there is no such heading", page, match[1])
			}
		}
	}
}

// anchors returns the names by which GitHub lets a page's headings be linked to.
func anchors(page []byte) (names []string) {
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*?)\r?$`).FindAllSubmatch(page, -1) {
		words := regexp.MustCompile(`[^\pL\pN _-]`).ReplaceAllString(strings.ToLower(string(heading[1])), "")
		names = append(names, strings.ReplaceAll(words, " ", "-"))
	}
	return names
}

func TestLicencesCoverTheLinkedModules(t *testing.T) {
	text := string(must(licences("../..", nil)).data)
	for _, want := range []string{"======== Go ========", "github.com/spf13/cobra", "SIL OPEN FONT LICENSE", "The FreeType Project LICENSE"} {
		if !strings.Contains(text, want) {
			t.Errorf("%q is missing", want)
		}
	}
}

func TestBadRequestsBuildNothing(t *testing.T) {
	for _, c := range []struct{ version, target, want string }{
		{"v1", "plan9/386", "--target plan9/386 is unknown"},
		{"../v1", "linux/amd64", "cannot go in a file's name"},
	} {
		dir := filepath.Join(t.TempDir(), "dist")
		if err := release(c.version, []string{c.target}, dir); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%v: got %v", c, err)
		}
		if _, err := os.Stat(dir); err == nil {
			t.Errorf("%v: the directory was made", c)
		}
	}
}
