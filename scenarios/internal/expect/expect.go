// Package expect holds what the tests of the readers share.
package expect

import (
	"flag"
	"os"
	"strings"
	"testing"
)

// Seeded runs a package's tests with a fixed seed for its properties.
func Seeded(m *testing.M) {
	Must(0, flag.Set("rapid.seed", "1"))
	Must(0, flag.Set("rapid.nofailfile", "true"))
	os.Exit(m.Run())
}

// Must returns x, and panics on an error.
func Must[T any](x T, err error) T {
	if err != nil {
		panic(err)
	}
	return x
}

// Error checks for one line with a remedy that holds all the parts.
func Error(t *testing.T, err error, parts ...string) {
	t.Helper()
	if err == nil {
		t.Errorf("no error; want %q", parts)
		return
	}
	for _, part := range append(parts, "; ") {
		if !strings.Contains(err.Error(), part) || strings.Contains(err.Error(), "\n") {
			t.Errorf("error %q\nshould be one line with %q", err, part)
		}
	}
}
