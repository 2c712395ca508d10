package main

import (
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"strings"

	"wearsim/sim/study"
)

// placeCheckpoint decides where finished points are kept: in the file that was
// named, else beside the output file, else in the user's cache.
func (a *app) placeCheckpoint(out *output, o *study.SweepOptions) error {
	switch {
	case o.Checkpoint != "":
		d, err := a.destination("--checkpoint", o.Checkpoint)
		if err != nil {
			return err
		}
		if d.stream != nil || d.same(out.text) || out.plot != nil && d.same(out.plot) {
			return badInputf("--checkpoint %s: output goes there too; give the checkpoint a file of its own", o.Checkpoint)
		}
	case out.text.stream == nil && !out.text.inPlace:
		o.Checkpoint = out.path + ".checkpoint"
	default:
		o.CheckpointDir = cacheDir()
	}
	return nil
}

// cacheDir returns wearsim's directory in the user's cache, or "" if there is none.
func cacheDir() string {
	cache, err := os.UserCacheDir()
	if err != nil {
		return ""
	}
	// Not MkdirAll: a home directory that is absent is not ours to make.
	dir := filepath.Join(cache, "wearsim")
	os.Mkdir(cache, 0o700)
	os.Mkdir(dir, 0o700)
	if _, err := os.Stat(dir); err != nil {
		return ""
	}
	return dir
}

// buildOf tells apart programs whose version does not say what code they hold,
// by a checksum of the running file. For other versions it returns "".
func buildOf(version string) string {
	if version != "devel" && !strings.HasSuffix(version, "+dirty") {
		return ""
	}
	path, err := os.Executable()
	if err != nil {
		return ""
	}
	f, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer f.Close()
	sum := crc32.NewIEEE()
	if _, err := io.Copy(sum, f); err != nil {
		return ""
	}
	return fmt.Sprintf("%08x", sum.Sum32())
}
