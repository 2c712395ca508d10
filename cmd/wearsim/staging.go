package main

import (
	"os"
	"path/filepath"
	"sync"
)

// staging holds files that are being written under temporary names, and what
// is to go to standard output once they are in place.
type staging struct {
	mu    sync.Mutex
	files []stagedFile
	// streams is used by the command's own goroutine alone.
	streams []func() error
}

type stagedFile struct {
	temporary string
	to        *destination
}

func (s *staging) create(to *destination) (*os.File, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	f, err := createBeside(to.path)
	if err != nil {
		return nil, err
	}
	s.files = append(s.files, stagedFile{f.Name(), to})
	if to.existing != nil {
		f.Chmod(to.existing.Mode().Perm()) // not every file system has modes
	}
	return f, nil
}

// commit puts the files in place, and then writes the streams.
func (s *staging) commit() error {
	streams := s.streams
	s.streams = nil
	if err := s.rename(); err != nil {
		return err
	}
	for _, write := range streams {
		if err := write(); err != nil {
			return err
		}
	}
	return nil
}

func (s *staging) rename() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	for len(s.files) > 0 {
		f := s.files[0]
		if err := os.Rename(f.temporary, f.to.path); err != nil {
			return cannotWrite(f.to.name, err)
		}
		s.files = s.files[1:]
		if dir, err := os.Open(filepath.Dir(f.to.path)); err == nil {
			dir.Sync() // not every system can sync a directory
			dir.Close()
		}
	}
	return nil
}

// discard removes the files that were not committed.
func (s *staging) discard() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, f := range s.files {
		os.Remove(f.temporary)
	}
	s.files = nil
}
