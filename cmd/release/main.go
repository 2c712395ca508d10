// Release builds wearsim's archives for Linux, macOS and Windows on amd64 and
// arm64, and a file of their checksums. From anywhere in the checkout:
//
//	go run ./cmd/release --version v1.0.0
//
// The same commit and Go version give the same archives, byte for byte.
package main

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"
)

var allTargets = []string{"linux/amd64", "linux/arm64", "darwin/amd64", "darwin/arm64", "windows/amd64", "windows/arm64"}

func main() {
	version := pflag.String("version", "", "the version to stamp (default: from git describe)")
	targets := pflag.StringSlice("target", allTargets, "the systems to build for")
	dir := pflag.String("dir", "", "where the archives go (default: dist in the checkout)")
	pflag.Parse()
	err := errors.New("it takes flags only; see --help")
	if pflag.NArg() == 0 {
		err = release(*version, *targets, *dir)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(1)
	}
}

func release(version string, targets []string, dir string) error {
	for _, target := range targets {
		if !slices.Contains(allTargets, target) {
			return fmt.Errorf("--target %s is unknown; use %s", target, strings.Join(allTargets, ", "))
		}
	}
	root, err := output(".", nil, "go", "list", "-m", "-f", "{{.Dir}}", "wearsim")
	if err != nil {
		return fmt.Errorf("run this inside wearsim's checkout: %w", err)
	}
	if version == "" {
		if version, err = output(root, nil, "git", "describe", "--tags", "--always", "--dirty"); err != nil {
			return fmt.Errorf("git cannot name this version, so give --version: %w", err)
		}
	}
	if !regexp.MustCompile(`^[0-9A-Za-z][0-9A-Za-z.+_-]*$`).MatchString(version) {
		return fmt.Errorf("version %q cannot go in a file's name; give one such as --version v1.0.0", version)
	}
	if dir == "" {
		dir = filepath.Join(root, "dist")
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	papers, err := documents(root)
	if err != nil {
		return err
	}
	var sums strings.Builder
	for _, target := range targets {
		name, data, err := archiveFor(root, version, target, papers)
		if err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
		if err := save(filepath.Join(dir, name), data); err != nil {
			return err
		}
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(data), name)
	}
	return save(filepath.Join(dir, "SHA256SUMS"), []byte(sums.String()))
}

// archiveFor builds the program for one system, and packs it with the papers.
func archiveFor(root, version, target string, papers []file) (name string, data []byte, err error) {
	scratch, err := os.MkdirTemp("", "wearsim-release-")
	if err != nil {
		return "", nil, err
	}
	defer os.RemoveAll(scratch)
	system, arch, _ := strings.Cut(target, "/")
	program, extension, pack := "wearsim", ".tar.gz", packTar
	if system == "windows" {
		program, extension, pack = "wearsim.exe", ".zip", packZip
	}
	env := []string{"GOOS=" + system, "GOARCH=" + arch, "CGO_ENABLED=0", "GOAMD64=v1", "GOARM64=v8.0"}
	if _, err := output(root, env, "go", "build", "-trimpath", "-buildvcs=false", "-o", filepath.Join(scratch, program),
		"-ldflags", "-s -w -X wearsim/report.version="+version, "./cmd/wearsim"); err != nil {
		return "", nil, err
	}
	binary, err := os.ReadFile(filepath.Join(scratch, program))
	if err != nil {
		return "", nil, err
	}
	notices, err := licences(root, env)
	if err != nil {
		return "", nil, err
	}
	folder := strings.Join([]string{"wearsim", version, system, arch}, "_")
	data, err = pack(folder, slices.Concat([]file{{program, binary, 0o755}}, papers, []file{notices}), commitTime(root))
	return folder + extension, data, err
}

// commitTime dates the files in an archive, so that the clock does not.
func commitTime(root string) time.Time {
	text, _ := output(root, nil, "git", "log", "-1", "--format=%ct")
	seconds, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		return time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)
	}
	return time.Unix(seconds, 0).UTC()
}

// save writes a whole file or none, and prints its name.
func save(path string, data []byte) error {
	defer os.Remove(path + ".part")
	if err := os.WriteFile(path+".part", data, 0o666); err != nil {
		return err
	}
	if err := os.Rename(path+".part", path); err != nil {
		return err
	}
	fmt.Println(path)
	return nil
}

// output runs a command in dir, and returns what it prints.
func output(dir string, env []string, name string, args ...string) (string, error) {
	cmd := exec.Command(name, args...)
	var complaint strings.Builder
	cmd.Dir, cmd.Env, cmd.Stderr = dir, append(os.Environ(), env...), &complaint
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s %s: %w: %s", name, args[0], err, strings.TrimSpace(complaint.String()))
	}
	return strings.TrimSpace(string(out)), nil
}
