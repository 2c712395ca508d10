package scenarios

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"wearsim/scenarios/internal/text"
)

const maxBytes = 16 << 20

// Draft is a scenario that has been parsed but not checked: overrides may still
// supply or mend its values. It is safe for concurrent use.
type Draft struct {
	file     string
	fields   fields
	warnings []string
	// sealed forbids reading other files, for a scenario inside a saved result.
	sealed bool
	// chain reads the environment once, for all builds that leave it alone.
	chain func() (*chain, error)
}

// Open parses the file at source or, if there is none, the built-in scenario
// of that name.
func Open(source string) (*Draft, error) {
	if info, err := os.Stat(source); err != nil || info.IsDir() {
		if example, err := Example(source); err == nil {
			return Read(bytes.NewReader(example), text.Fold(source))
		}
	}
	file, err := os.Open(source)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s: there is no such file or built-in scenario; check the path, or use one of: %s", source, text.List(Examples()))
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", source, text.Unreadable(err))
	}
	defer file.Close()
	return Read(file, source)
}

// Read parses a scenario. The name stands for its file: messages show it, and
// the path of a generator is relative to its directory.
func Read(r io.Reader, name string) (*Draft, error) {
	if name == "-" {
		name = "standard input"
	}
	raw, err := text.ReadAll(r, maxBytes)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	source, guessed, err := text.Decode(raw)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	d := &Draft{file: name}
	if guessed {
		d.warnings = []string{text.CodePageWarning}
	}
	root, err := parseDocument(source)
	if err == nil {
		err = d.fields.collect(root)
	}
	if err != nil && guessed { // in some code pages, half of a letter is a backslash or a bracket
		return nil, fmt.Errorf("%w (%s)", locate(err, name, nil), text.CodePageWarning)
	}
	if err != nil {
		return nil, locate(err, name, nil)
	}
	d.chain = sync.OnceValues(func() (*chain, error) { return d.readChain(&d.fields) })
	return d, nil
}

// baseName is the name of a scenario that gives none.
func (d *Draft) baseName() string {
	base := filepath.Base(d.file)
	if name := strings.TrimSuffix(base, filepath.Ext(base)); name != "" {
		return name
	}
	return base
}
