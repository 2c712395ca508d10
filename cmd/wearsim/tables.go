package main

import (
	"errors"
	"regexp"
	"strings"

	"github.com/spf13/cobra"

	"wearsim/scenarios/sheet"
)

// tableFlags adds --map, --where and --missing.
func tableFlags(cmd *cobra.Command) *sheet.Options {
	o := &sheet.Options{Spell: spellFlag}
	cmd.Flags().StringArrayVar(&o.Map, "map", nil, "say which column has a role, as `ROLE=HEADER`; repeatable")
	cmd.Flags().StringArrayVar(&o.Where, "where", nil, "keep only the rows with `HEADER=VALUE`; repeatable")
	cmd.Flags().StringArrayVar(&o.Missing, "missing", nil, "a `VALUE` that means no reading; repeatable")
	for _, name := range []string{"map", "where", "missing"} {
		complete(cmd, name)
	}
	return o
}

// spellFlag words a library's option as it is typed in a shell: DateOrder
// becomes --date-order.
func spellFlag(option, value string) string {
	flag := "-" + strings.ToLower(regexp.MustCompile(`[A-Z]`).ReplaceAllString(option, "-$0"))
	if value == "" {
		return flag
	}
	if strings.ContainsAny(value, " !\"#$&'()*;<>?[\\]`{|}~") {
		value = "'" + strings.ReplaceAll(value, "'", `'\''`) + "'"
	}
	return flag + " " + value
}

// pathsFlag adds a flag for a file's name that may be given many times.
func pathsFlag(cmd *cobra.Command, to *[]string, name, usage string) {
	addFlag(cmd, name, "", usage, func(text string) error {
		if text == "" {
			return errors.New("the file's name is empty; give one, or leave the flag out")
		}
		*to = append(*to, text)
		return nil
	})
}
