package scenarios

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"wearsim/scenarios/internal/text"
)

// origin says where a value was written.
type origin struct {
	line     int32 // in the scenario file, from 1; 0 if none
	override int32 // among the overrides, from 1; 0 if none
}

// A fault is an error that does not yet know the name of its file.
type fault struct {
	at      origin
	field   string
	message string // the cause, a semicolon and the remedy
	// others are the values that share the blame, if they are overrides.
	others []origin
}

func (f *fault) Error() string { return f.message }

func faultf(at origin, field, format string, args ...any) *fault {
	return &fault{at: at, field: field, message: fmt.Sprintf(format, args...)}
}

// locate words a fault as "pump.yaml:12: wear.limit: …" or, where an override
// is to blame, "pump.yaml with wear.limit=0: wear.limit: …". It names no flag,
// since several flags supply overrides.
func locate(err error, file string, set []string) error {
	var f *fault
	if !errors.As(err, &f) {
		return fmt.Errorf("%s: %w", file, err)
	}
	place := file
	if f.at.line > 0 {
		place += fmt.Sprintf(":%d", f.at.line)
	}
	var blamed []string
	for _, at := range append([]origin{f.at}, f.others...) {
		if at.override == 0 {
			continue
		}
		if override := text.Bare(set[at.override-1]); !slices.Contains(blamed, override) {
			blamed = append(blamed, override)
		}
	}
	if blamed != nil {
		place += " with " + strings.Join(blamed, " and ")
	}
	if f.field != "" {
		place += ": " + f.field
	}
	return fmt.Errorf("%s: %s", place, f.message)
}
