package main

import (
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
)

// destination is a place that output can go, checked beforehand.
type destination struct {
	// name is what the user called it.
	name string
	// stream is standard output or standard error, if it is one of them.
	stream *os.File
	// path is the file, with links followed. It is written in place only if it
	// is a device, a pipe or an open descriptor, which cannot be replaced.
	path    string
	inPlace bool
	// existing is nil for a new file.
	existing os.FileInfo
	// durable asks that even a stream be synced, if it leads to a file.
	durable bool
	staging *staging
}

// destination checks that the file that a flag names can be written. An empty
// path and "-" mean standard output.
func (a *app) destination(flag, path string) (*destination, error) {
	if path == "" || path == "-" {
		info, _ := a.stdout.Stat()
		return &destination{name: "standard output", stream: a.stdout, existing: info, staging: &a.staging}, nil
	}
	refuse := func(why string) (*destination, error) { return nil, badInputf("%s %s: %s", flag, path, why) }
	d := &destination{name: path, path: path, staging: &a.staging}
	info, err := os.Stat(path)
	switch {
	case err != nil && !errors.Is(err, fs.ErrNotExist):
		return refuse(bareError(err).Error() + "; choose another name")
	case err == nil && info.IsDir() || os.IsPathSeparator(path[len(path)-1]):
		return refuse("that is a directory; name a file in it")
	case err == nil:
		d.existing = info
		isThis := func(other os.FileInfo) bool { return os.SameFile(info, other) }
		if info.Mode().IsRegular() && slices.ContainsFunc(a.inputs, isThis) {
			return refuse("this command reads that file, and would overwrite it; choose another name")
		}
		for _, stream := range []*os.File{a.stdout, a.stderr} {
			if other, err := stream.Stat(); err == nil && isThis(other) {
				d.stream = stream
				return d, nil
			}
		}
		if d.inPlace = !info.Mode().IsRegular() || strings.HasPrefix(path, "/dev/fd/") || strings.HasPrefix(path, "/proc/"); d.inPlace {
			return d, nil
		}
		// Renaming over it would get round its protection.
		f, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return refuse(bareError(err).Error() + "; close the file or make it writable, or choose another name")
		}
		f.Close()
	}
	if d.path, err = followLinks(path); err != nil {
		return refuse("its directory does not exist; create it first")
	}
	probe, err := createBeside(d.path)
	if err != nil {
		return refuse("no file can be created in its directory (" + bareError(err).Error() + "); choose another")
	}
	probe.Close()
	os.Remove(probe.Name())
	return d, nil
}

// followLinks returns the absolute path of the file that writing to path would
// change. Unlike filepath.EvalSymlinks, it follows a link to a file that is
// not there yet.
func followLinks(path string) (string, error) {
	for range 255 {
		dir, name := filepath.Split(path)
		dir, err := filepath.EvalSymlinks(dir + ".")
		if err != nil {
			return "", err
		}
		path = filepath.Join(dir, name)
		target, err := os.Readlink(path)
		if err != nil {
			return filepath.Abs(path)
		}
		if path = target; !filepath.IsAbs(target) {
			path = dir + string(filepath.Separator) + target
		}
	}
	return "", errors.New("too many links")
}

// createBeside creates a hidden file in path's directory. os.CreateTemp would
// make it private, whatever the user's umask.
func createBeside(path string) (*os.File, error) {
	name := filepath.Join(filepath.Dir(path), ".wearsim-"+rand.Text()[:12]+".tmp")
	return os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

func (d *destination) same(other *destination) bool {
	if d.existing != nil && other.existing != nil {
		return d.existing.Mode().IsRegular() && os.SameFile(d.existing, other.existing)
	}
	return d.path == other.path
}

func (d *destination) isTerminal() bool { return d.stream != nil && isTerminal(d.stream) }

// isPipe reports whether a reader is at the other end, who may stop reading.
func (d *destination) isPipe() bool {
	return d.existing != nil && d.existing.Mode()&(fs.ModeNamedPipe|fs.ModeSocket) != 0
}

// write sends what render writes to the destination. A file that can be
// replaced gets it only when the staging is committed. A stream gets it after
// that, so that a reader who stops early, as head does, costs no file.
func (d *destination) write(render func(io.Writer) error) error {
	if d.stream != nil {
		d.staging.streams = append(d.staging.streams, func() error { return d.writeNow(render) })
		return nil
	}
	return d.writeNow(render)
}

func (d *destination) writeNow(render func(io.Writer) error) error {
	f, err := d.open()
	if err != nil {
		return cannotWrite(d.name, err)
	}
	w := &watchedWriter{w: f}
	if err = render(w); err == nil && w.err == nil && (d.durable || d.stream == nil) {
		w.err = syncFile(f)
	}
	if d.stream == nil {
		if closeErr := f.Close(); w.err == nil {
			w.err = closeErr
		}
	}
	if w.err != nil {
		return cannotWrite(d.name, w.err)
	}
	return err
}

// syncFile waits until a file is on its disk, if it has one that can tell.
func syncFile(f *os.File) error {
	if info, err := f.Stat(); err != nil || !info.Mode().IsRegular() {
		return nil
	}
	if err := f.Sync(); !errors.Is(err, errors.ErrUnsupported) && !errors.Is(err, syscall.EINVAL) {
		return err
	}
	return nil
}

func (d *destination) open() (*os.File, error) {
	switch {
	case d.stream != nil:
		return d.stream, nil
	case d.inPlace:
		return os.OpenFile(d.path, os.O_WRONLY|os.O_APPEND, 0)
	}
	return d.staging.create(d)
}
