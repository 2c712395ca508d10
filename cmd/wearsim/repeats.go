package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// watchedFlag remembers each value that a flag was given.
type watchedFlag struct {
	pflag.Value
	given []string
}

func (f *watchedFlag) Set(text string) error {
	f.given = append(f.given, text)
	return f.Value.Set(text)
}

// watchRepeats returns a function to call once the command line has been parsed.
// That gives a warning for each value that a later one has overridden. A flag
// keeps all its values if its help calls it repeatable, and else only the last.
func watchRepeats(cmd *cobra.Command) func() []string {
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		if f.Value = (&watchedFlag{Value: f.Value}); f.DefValue == "[]" {
			f.DefValue = "" // pflag no longer knows the flag for a list, and would show this
		}
	})
	return func() (warnings []string) {
		cmd.Flags().Visit(func(f *pflag.Flag) {
			switch watched, ok := f.Value.(*watchedFlag); {
			case !ok:
			case f.Name == "set":
				warnings = append(warnings, repeatedSettings(watched.given)...)
			case !strings.Contains(f.Usage, "repeatable"):
				warnings = append(warnings, overridden("--"+f.Name, watched.given)...)
			}
		})
		return warnings
	}
}

func repeatedSettings(settings []string) (warnings []string) {
	var keys []string
	values := map[string][]string{}
	for _, setting := range settings {
		key, value, _ := strings.Cut(setting, "=")
		if key = strings.ToLower(strings.TrimSpace(key)); values[key] == nil {
			keys = append(keys, key)
		}
		values[key] = append(values[key], value)
	}
	for _, key := range keys {
		warnings = append(warnings, overridden("--set "+key, values[key])...)
	}
	return warnings
}

// overridden returns a warning, unless the values are all the same.
func overridden(name string, values []string) []string {
	last := values[len(values)-1]
	lost := slices.DeleteFunc(slices.Clone(values), func(value string) bool { return value == last })
	if len(lost) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("%s is given more than once, and takes one value: %s counts, and not %s", name, last, strings.Join(lost, " or "))}
}
