package main

import (
	"os"
	"strings"
	"testing"
)

func TestTheFilesAreWhatTheSimulatorGives(t *testing.T) {
	files, err := simulate()
	if err != nil {
		t.Fatal(err)
	}
	for name, text := range files {
		if saved, err := os.ReadFile(name); err != nil || strings.ReplaceAll(string(saved), "\r\n", "\n") != text.String() {
			t.Errorf("%s differs (%v); run go generate here, and bring ../walkthrough.md up to date", name, err)
		}
	}
}
