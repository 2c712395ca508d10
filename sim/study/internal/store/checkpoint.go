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
)

func (h Head) line() []byte {
	h.Kind, h.Version = CheckpointKind, checkpointVersion
	line, _ := json.Marshal(h) // texts and integers always have a spelling
	return append(line, '\n')
}

// FileName returns a name for the checkpoint that no other sweep shares.
func (h Head) FileName() string {
	sum := sha256.Sum256(h.line())
	return fmt.Sprintf("sweep-%x.checkpoint", sum[:8])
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
	switch {
	case err == io.EOF && bytes.HasPrefix(headLine, first): // new, or killed at birth
		c.start = int64(len(headLine))
		c.end = c.start
		_, err = file.WriteAt(headLine, 0)
		return c, 0, WithoutPath(err)
	case err != nil && err != io.EOF && err != bufio.ErrBufferFull:
		return nil, 0, WithoutPath(err)
	}
	if err := head.accept(first); err != nil {
		return nil, 0, err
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

// accept returns an error unless the line is the head of the same sweep.
func (h Head) accept(line []byte) error {
	const remedy = "; remove it to start afresh, or name another with SweepOptions.Checkpoint"
	var found Head
	switch {
	case json.Unmarshal(line, &found) != nil || found.Kind != CheckpointKind || !bytes.HasSuffix(line, []byte("\n")):
		return errors.New("this file is not a sweep's checkpoint, or its first line is damaged" + remedy)
	case found.Version != checkpointVersion:
		return fmt.Errorf("it has version %d, and this wearsim reads version %d%s", found.Version, checkpointVersion, remedy)
	case found.Program != h.Program || found.Build != h.Build:
		return fmt.Errorf("its points come from wearsim %s, and this is %s%s", ProgramName(found.Program, found.Build), ProgramName(h.Program, h.Build), remedy)
	case found.Fingerprint != h.Fingerprint:
		return errors.New("it belongs to another sweep, with a different scenario, list or option" + remedy)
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
