package study

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"
)

// checkpoint is a file of finished points that only grows. Its first line is a
// checkpointHead. Each other line is a CRC-32, a space and a point's JSON, so
// a line that was torn by a kill or a power cut is known, and computed again.
type checkpoint struct {
	file *os.File
	// The points lie between these offsets.
	start, end int64
	// synced is when the file was last flushed to disk, or zero if it need not be.
	synced time.Time
	line   []byte
}

type checkpointHead struct {
	Kind        string `json:"kind"`
	Version     int    `json:"version"`
	Program     string `json:"program"`
	Build       string `json:"build"`
	Fingerprint string `json:"fingerprint"`
	Shard       Shard  `json:"shard"`
}

const (
	checkpointKind    = "wearsim sweep checkpoint"
	checkpointVersion = 1
	// syncInterval bounds the work that a power cut loses. A kill loses none.
	syncInterval = 10 * time.Second
)

// openCheckpoint opens the file for r's points, and sets r.Checkpoint and r.Finished.
func openCheckpoint(r *SweepResult, path, dir string) (*checkpoint, error) {
	head := checkpointHead{checkpointKind, checkpointVersion, r.Program, r.Build, r.Plan.Fingerprint, r.part()}
	line, err := json.Marshal(head)
	if err != nil {
		return nil, err
	}
	line = append(line, '\n')
	named := path != ""
	if !named && dir != "" {
		sum := sha256.Sum256(line)
		path = filepath.Join(dir, fmt.Sprintf("sweep-%x.checkpoint", sum[:8]))
	}
	if path != "" {
		c, kept, err := resume(path, head, line)
		if err == nil {
			r.Checkpoint, r.Finished = path, kept
			return c, nil
		}
		if named {
			return nil, inputErrorf("checkpoint %s: %v", path, err)
		}
		// No one asked for that file, so its faults must not stop the sweep.
	}
	return temporaryCheckpoint()
}

// temporaryCheckpoint holds points only while the program runs.
func temporaryCheckpoint() (*checkpoint, error) {
	file, err := os.CreateTemp("", "wearsim-*.points")
	if err != nil {
		return nil, fmt.Errorf("there is no temporary file to hold the points (%w); set TMPDIR to a directory with room", err)
	}
	os.Remove(file.Name()) // where an open file can lose its name, not even a kill leaves it behind
	return &checkpoint{file: file}, nil
}

func closePointFile(file *os.File, keep bool) {
	if keep {
		file.Sync()
	}
	file.Close() // every write was checked, and read back
	if !keep {
		os.Remove(file.Name())
	}
}

// resume opens or creates a checkpoint, and counts its whole points.
func resume(path string, head checkpointHead, headLine []byte) (c *checkpoint, kept int, err error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, 0, errors.New("that is not a plain file; choose another name")
	}
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, 0, fmt.Errorf("%w; choose another name", withoutPath(err))
	}
	defer func() {
		if err != nil {
			file.Close()
		}
	}()
	if heldByAnother(file) {
		return nil, 0, errors.New("another sweep is writing it; wait for that one, or choose another name")
	}
	c = &checkpoint{file: file, synced: time.Now()}
	lines := bufio.NewReaderSize(file, 64<<10)
	first, err := lines.ReadSlice('\n')
	switch {
	case err == io.EOF && bytes.HasPrefix(headLine, first): // new, or killed at birth
		c.start = int64(len(headLine))
		c.end = c.start
		_, err = file.WriteAt(headLine, 0)
		return c, 0, withoutPath(err)
	case err != nil && err != io.EOF && err != bufio.ErrBufferFull:
		return nil, 0, withoutPath(err)
	}
	if err := head.accept(first); err != nil {
		return nil, 0, err
	}
	c.start = int64(len(first))
	c.end = c.start
	for {
		line, err := lines.ReadBytes('\n')
		if err != nil && err != io.EOF {
			return nil, 0, withoutPath(err)
		}
		record, whole := recordIn(line)
		if !whole || !bytes.HasPrefix(record, fmt.Appendf(nil, `{"point":%d,`, head.Shard.point(kept))) {
			return c, kept, withoutPath(file.Truncate(c.end))
		}
		c.end, kept = c.end+int64(len(line)), kept+1
	}
}

// accept returns an error unless the line is the head of the same sweep.
func (h checkpointHead) accept(line []byte) error {
	const remedy = "; remove it to start afresh, or name another with --checkpoint"
	var found checkpointHead
	switch {
	case json.Unmarshal(line, &found) != nil || found.Kind != checkpointKind || !bytes.HasSuffix(line, []byte("\n")):
		return errors.New("this file is not a sweep's checkpoint, or its first line is damaged" + remedy)
	case found.Version != checkpointVersion:
		return fmt.Errorf("it has version %d, and this wearsim reads version %d%s", found.Version, checkpointVersion, remedy)
	case found.Program != h.Program || found.Build != h.Build:
		return fmt.Errorf("its points come from wearsim %s, and this is %s%s", programName(found.Program, found.Build), programName(h.Program, h.Build), remedy)
	case found.Fingerprint != h.Fingerprint:
		return errors.New("it belongs to another sweep, with a different scenario, list or option" + remedy)
	case found.Shard != h.Shard:
		return fmt.Errorf("it belongs to shard %v of this sweep, not to %v%s", found.Shard, h.Shard, remedy)
	}
	return nil
}

func programName(program, build string) string {
	if build == "" {
		return program
	}
	return program + " (build " + build + ")"
}

// withoutPath strips the operation and the path from an error of package os.
func withoutPath(err error) error {
	if path, ok := errors.AsType[*fs.PathError](err); ok {
		return path.Err
	}
	return err
}

func appendLine(line, record []byte) []byte {
	return fmt.Appendf(line, "%08x %s\n", crc32.ChecksumIEEE(record), record)
}

// recordIn undoes appendLine, and reports whether the line is as it was written.
func recordIn(line []byte) (record []byte, whole bool) {
	const prefix = len("01234567 ")
	if len(line) <= prefix || line[len(line)-1] != '\n' {
		return nil, false
	}
	record = line[prefix : len(line)-1]
	return record, string(line[:prefix]) == fmt.Sprintf("%08x ", crc32.ChecksumIEEE(record))
}

// add appends a point's JSON, which is on one line.
func (c *checkpoint) add(record []byte) error {
	c.line = appendLine(c.line[:0], record)
	_, err := c.file.WriteAt(c.line, c.end)
	if err == nil && !c.synced.IsZero() && time.Since(c.synced) > syncInterval {
		c.file.Sync() // not every file system can
		c.synced = time.Now()
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w; make room, and run the same command again", c.file.Name(), withoutPath(err))
	}
	c.end += int64(len(c.line))
	return nil
}

// records hands each point to use.
func (c *checkpoint) records(use func(record []byte) error) error {
	return takeTurns(use, c.section(c.start, c.end))
}

func (c *checkpoint) section(start, end int64) *bufio.Reader {
	return bufio.NewReader(io.NewSectionReader(c.file, start, end-start))
}

// takeTurns hands use one point from each section in turn, until one runs out.
func takeTurns(use func(record []byte) error, sections ...*bufio.Reader) error {
	for k := 0; ; k++ {
		line, err := sections[k%len(sections)].ReadBytes('\n')
		if err == io.EOF && len(line) == 0 {
			return nil
		}
		if err != nil {
			return err
		}
		record, whole := recordIn(line)
		if !whole {
			return errors.New("another program has changed the file of points")
		}
		if err := use(record); err != nil {
			return err
		}
	}
}
