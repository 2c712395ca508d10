package scenarios

import (
	"embed"
	"fmt"
	"slices"

	"wearsim/scenarios/internal/text"
)

//go:embed example1.yaml example2.yaml example3.yaml example4.yaml counterexample.yaml pump.yaml gamma.yaml
var builtIn embed.FS

// Examples returns the names of the built-in scenarios.
func Examples() []string {
	return []string{"example1", "example2", "example3", "example4", "counterexample", "pump", "gamma"}
}

// Example returns the YAML of a built-in scenario.
func Example(name string) ([]byte, error) {
	key := text.Fold(name)
	if !slices.Contains(Examples(), key) {
		return nil, fmt.Errorf("there is no built-in scenario %s; use one of: %s", text.Quote(name), text.List(Examples()))
	}
	return builtIn.ReadFile(key + ".yaml")
}
