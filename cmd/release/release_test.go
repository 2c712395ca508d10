package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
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

func TestDocumentsLeaveOutTheCode(t *testing.T) {
	root := t.TempDir()
	for _, name := range []string{"LICENSE", "README.md", "docs/figures/a.svg", "go.mod", "sim/README.md"} {
		path := filepath.Join(root, name)
		must(0, os.MkdirAll(filepath.Dir(path), 0o777))
		must(0, os.WriteFile(path, nil, 0o666))
	}
	var names []string
	for _, f := range must(documents(root)) {
		names = append(names, f.name)
	}
	if got, want := strings.Join(names, " "), "LICENSE README.md docs/figures/a.svg"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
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
