// Package store keeps the points of a sweep on disk: in a checkpoint while the
// sweep runs, and in a shard afterwards. A point is one line of JSON here, and
// what it says is the caller's business.
package store

import (
	"bufio"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"time"
)

// Log is a file of points that only grows. Each line is a CRC-32, a space and
// a point, so a line that was torn by a kill or a power cut is known.
type Log struct {
	file *os.File
	// The points lie between these offsets.
	start, end int64
	// synced is when the file was last flushed to disk, or zero if it need not be.
	synced time.Time
	line   []byte
}

// syncInterval bounds the work that a power cut loses. A kill loses none.
const syncInterval = 10 * time.Second

// Temporary returns a log that holds points only while the program runs.
func Temporary() (*Log, error) {
	file, err := os.CreateTemp("", "wearsim-*.points")
	if err != nil {
		return nil, fmt.Errorf("there is no temporary file to hold the points (%w); set TMPDIR to a directory with room", err)
	}
	os.Remove(file.Name()) // where an open file can lose its name, not even a kill leaves it behind
	return &Log{file: file}, nil
}

// Close releases the file, and removes it unless it is to be kept.
func (l *Log) Close(keep bool) {
	if keep {
		l.file.Sync()
	}
	l.file.Close() // every write was checked, and read back
	if !keep {
		os.Remove(l.file.Name())
	}
}

// Add appends a point.
func (l *Log) Add(record []byte) error {
	l.line = fmt.Appendf(l.line[:0], "%08x %s\n", crc32.ChecksumIEEE(record), record)
	_, err := l.file.WriteAt(l.line, l.end)
	if err == nil && !l.synced.IsZero() && time.Since(l.synced) > syncInterval {
		l.file.Sync() // not every file system can
		l.synced = time.Now()
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w; make room, and run the same command again", l.file.Name(), WithoutPath(err))
	}
	l.end += int64(len(l.line))
	return nil
}

// recordIn returns the point in a line, and reports whether the line is as it was written.
func recordIn(line []byte) (record []byte, whole bool) {
	const prefix = len("01234567 ")
	if len(line) <= prefix || line[len(line)-1] != '\n' {
		return nil, false
	}
	record = line[prefix : len(line)-1]
	return record, string(line[:prefix]) == fmt.Sprintf("%08x ", crc32.ChecksumIEEE(record))
}

// Span is a run of points in a log.
type Span struct{ start, end int64 }

// All returns the span of the points so far.
func (l *Log) All() Span { return Span{l.start, l.end} }

// Since returns the span of the points that were added after an earlier one.
func (l *Log) Since(earlier Span) Span { return Span{earlier.end, l.end} }

// Records hands each point to use, in order, until that fails. It may be called many times.
type Records func(use func(record []byte) error) error

// Records takes one point from each span in turn, until one runs out.
func (l *Log) Records(spans ...Span) Records {
	return func(use func([]byte) error) error {
		readers := make([]*bufio.Reader, len(spans))
		for i, s := range spans {
			readers[i] = bufio.NewReader(io.NewSectionReader(l.file, s.start, s.end-s.start))
		}
		for k := 0; ; k++ {
			line, err := readers[k%len(readers)].ReadBytes('\n')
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
}

// WithoutPath strips the operation and the path from an error of package os.
func WithoutPath(err error) error {
	if path, ok := errors.AsType[*fs.PathError](err); ok {
		return path.Err
	}
	return err
}
