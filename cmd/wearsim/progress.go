package main

import (
	"fmt"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/olekukonko/tablewriter/pkg/twwidth"
	"golang.org/x/term"
)

// progress keeps one line of a terminal up to date. It uses no escape
// sequences, only a carriage return, so any terminal shows it.
type progress struct {
	// enabled is false where standard error is no terminal.
	enabled bool
	// prefix goes before each task, such as "2 of 4: ".
	prefix string

	mu       sync.Mutex
	terminal *os.File
	started  time.Time
	next     time.Time
	shown    int
}

func isTerminal(f *os.File) bool { return term.IsTerminal(int(f.Fd())) }

func newProgress(terminal *os.File) *progress {
	now := time.Now()
	// Work that ends quickly shows nothing.
	return &progress{enabled: isTerminal(terminal), terminal: terminal, started: now, next: now.Add(400 * time.Millisecond)}
}

// show reports that a share of a task is done. It may be called very often,
// and from any goroutine.
func (p *progress) show(task string, done float64) {
	if !p.enabled {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	now := time.Now()
	if now.Before(p.next) {
		return
	}
	p.next = now.Add(100 * time.Millisecond)
	if !(done > 0) {
		done = 0
	}
	const cells = 20
	filled := int(cells * min(done, 1))
	line := fmt.Sprintf("[%s%s] %3d%%  %s  %s", strings.Repeat("#", filled), strings.Repeat("-", cells-filled),
		int(100*min(done, 1)), now.Sub(p.started).Truncate(time.Second), strings.Join(strings.Fields(printable(p.prefix+task)), " "))
	// A line that wrapped could not be taken back.
	columns, _, err := term.GetSize(int(p.terminal.Fd()))
	if err != nil || columns < 2 {
		columns = 80
	}
	p.draw(twwidth.Truncate(line, columns-1))
}

// clear takes the line off the screen.
func (p *progress) clear() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.shown > 0 {
		p.draw("")
	}
}

func (p *progress) draw(line string) {
	width := twwidth.WidthNoCache(line)
	fmt.Fprint(p.terminal, "\r", line, strings.Repeat(" ", max(p.shown-width, 0)), "\r")
	p.shown = width
}
