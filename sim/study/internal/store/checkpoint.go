package store

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// Head is the first line of a checkpoint, and says whose points follow.
type Head struct {
	// Kind and Version are set by this package.
	Kind        string `json:"kind"`
	Version     int    `json:"version"`
	Program     string `json:"program"`
	Build       string `json:"build"`
	Fingerprint string `json:"fingerprint"`
	Shard       Shard  `json:"shard"`
	// Release is set by this package. It is 0 in a checkpoint of the first release.
	Release int `json:"release,omitempty"`
}

// Shard says that the points are number Index, and every Count-th after it.
type Shard struct {
	Index int `json:"index"`
	Count int `json:"count"`
}

const (
	// CheckpointKind marks a file as a checkpoint.
	CheckpointKind    = "wearsim sweep checkpoint"
	checkpointVersion = 1
	// release must rise with each release, which then adopts the checkpoints of those before it.
	release = 1
)

func (h Head) line() []byte {
	h.Kind, h.Version, h.Release = CheckpointKind, checkpointVersion, release
	line, _ := json.Marshal(h) // texts and integers always have a spelling
	return append(line, '\n')
}

// PathIn returns a path for the checkpoint that no other sweep shares. If an
// earlier release left one of this sweep in the directory, it is moved there.
func (h Head) PathIn(dir string) string {
	sum := sha256.Sum256(h.line())
	path := filepath.Join(dir, fmt.Sprintf("sweep-%x.checkpoint", sum[:8]))
	if _, err := os.Stat(path); err == nil {
		return path
	}
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		other := filepath.Join(dir, entry.Name())
		if !strings.HasPrefix(entry.Name(), "sweep-") || filepath.Ext(other) != ".checkpoint" {
			continue
		}
		first := firstLine(other)
		if _, earlier := h.earlier(first); earlier && h.accept(first) == nil && os.Rename(other, path) == nil {
			break
		}
	}
	return path
}

// Resume opens or creates a checkpoint, and counts its whole points. It drops
// the first damaged point and all after it.
func Resume(path string, head Head) (c *Log, kept int, err error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, 0, errors.New("that is not a plain file; choose another name")
	}
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, 0, fmt.Errorf("%w; choose another name", WithoutPath(err))
	}
	defer func() {
		if err != nil {
			file.Close()
		}
	}()
	if heldByAnother(file) {
		return nil, 0, errors.New("another sweep is writing it; wait for that one, or choose another name")
	}
	headLine := head.line()
	c = &Log{file: file, synced: time.Now()}
	lines := bufio.NewReaderSize(file, 64<<10)
	first, err := lines.ReadSlice('\n')
	_, isHead := headIn(first)
	info, _ := file.Stat()
	switch {
	case err == io.EOF && bytes.HasPrefix(headLine, first), // new, or killed at birth
		isHead && info != nil && info.Size() == int64(len(first)): // it holds no points to lose
		c.start = int64(len(headLine))
		c.end = c.start
		if err = file.Truncate(0); err == nil {
			_, err = file.WriteAt(headLine, 0)
		}
		return c, 0, WithoutPath(err)
	case err != nil && err != io.EOF && err != bufio.ErrBufferFull:
		return nil, 0, WithoutPath(err)
	}
	if err := head.accept(first); err != nil {
		return nil, 0, err
	}
	if _, earlier := head.earlier(first); earlier {
		return nil, 0, errors.New("it comes from an earlier wearsim, and could not be taken over; remove it to start afresh")
	}
	c.start = int64(len(first))
	c.end = c.start
	for {
		line, err := lines.ReadBytes('\n')
		if err != nil && err != io.EOF {
			return nil, 0, WithoutPath(err)
		}
		record, whole := recordIn(line)
		if !whole || !bytes.HasPrefix(record, fmt.Appendf(nil, `{"point":%d,`, head.Shard.Index+kept*head.Shard.Count)) {
			return c, kept, WithoutPath(file.Truncate(c.end))
		}
		c.end, kept = c.end+int64(len(line)), kept+1
	}
}

// Adopt makes a checkpoint that an earlier release left of the same sweep into
// this program's own, and passes each whole point through mark. It leaves any
// other file as it is, for [Resume] to judge.
func Adopt(path string, head Head, mark func(record []byte, program string) ([]byte, error)) (err error) {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	lines := bufio.NewReaderSize(file, 64<<10)
	first, _ := lines.ReadSlice('\n')
	program, earlier := head.earlier(first)
	if !earlier || head.accept(first) != nil || heldByAnother(file) {
		return nil
	}
	// The old file stays whole until the new one is.
	draft := path + ".new"
	os.Remove(draft) // a kill may have left one
	own, _, err := Resume(draft, head)
	if err != nil {
		return err
	}
	for err == nil {
		line, _ := lines.ReadBytes('\n')
		record, whole := recordIn(line)
		if !whole {
			break
		}
		if record, err = mark(record, program); err == nil {
			err = own.Add(record)
		}
	}
	own.Close(err == nil)
	if file.Close(); err != nil {
		return err
	}
	return WithoutPath(os.Rename(draft, path))
}

// earlier reports whether a line is the head of a checkpoint from another
// program, of an earlier release, and names that program.
func (h Head) earlier(line []byte) (program string, is bool) {
	found, ok := headIn(line)
	return ProgramName(found.Program, found.Build), ok && found.Release < release && (found.Program != h.Program || found.Build != h.Build)
}

func headIn(line []byte) (head Head, ok bool) {
	ok = json.Unmarshal(line, &head) == nil && head.Kind == CheckpointKind && bytes.HasSuffix(line, []byte("\n"))
	return head, ok
}

// FingerprintOf returns that of the sweep whose checkpoint is in a file, or "".
func FingerprintOf(path string) string {
	if head, ok := headIn(firstLine(path)); ok {
		return head.Fingerprint
	}
	return ""
}

// firstLine returns nil for anything but a plain file that can be read.
func firstLine(path string) []byte {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	line, _ := bufio.NewReaderSize(file, 64<<10).ReadSlice('\n')
	return line
}

// accept returns an error unless the line is the head of the same sweep.
func (h Head) accept(line []byte) error {
	const remedy = "; remove it to start afresh, or name another with SweepOptions.Checkpoint"
	switch found, ok := headIn(line); {
	case !ok:
		return errors.New("this file is not a sweep's checkpoint, or its first line is damaged" + remedy)
	case found.Version != checkpointVersion:
		return fmt.Errorf("it has version %d, and this wearsim reads version %d%s", found.Version, checkpointVersion, remedy)
	case (found.Program != h.Program || found.Build != h.Build) && found.Release >= release:
		return fmt.Errorf("its points come from wearsim %s, and this is %s%s", ProgramName(found.Program, found.Build), ProgramName(h.Program, h.Build), remedy)
	case found.Fingerprint != h.Fingerprint:
		return errors.New("it belongs to another sweep, with a different scenario, list, policy, table or option" + remedy)
	case found.Shard != h.Shard:
		return fmt.Errorf("it belongs to shard %d/%d of this sweep, not to %d/%d%s", found.Shard.Index, found.Shard.Count, h.Shard.Index, h.Shard.Count, remedy)
	}
	return nil
}

// ProgramName spells a version, with its build if it has one.
func ProgramName(program, build string) string {
	if build == "" {
		return program
	}
	return program + " (build " + build + ")"
}
