package main

import (
	"os"
	"strings"
	"testing"
)

func TestTheFilesAreWhatTheProgramGives(t *testing.T) {
	for name, text := range simulate() {
		if saved, err := os.ReadFile(name); err != nil || strings.ReplaceAll(string(saved), "\r\n", "\n") != text.String() {
			t.Errorf("%s differs (%v); run go generate here, and read ../walkthrough.md again", name, err)
		}
	}
}
