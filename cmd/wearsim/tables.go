package main

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"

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

// zoneFlag adds --zone, which takes an offset from UTC or a zone's name.
func zoneFlag(cmd *cobra.Command, to **time.Location) {
	addFlag(cmd, "zone", "", "the `ZONE` of times with none: +01:00, Europe/Oslo", func(text string) (err error) {
		offset := strings.TrimPrefix(strings.TrimPrefix(strings.ToUpper(strings.TrimSpace(text)), "UTC"), "GMT")
		if len(offset) == 2 { // +1
			offset = offset[:1] + "0" + offset[1:]
		}
		for _, layout := range []string{"Z07:00", "Z0700", "Z07"} {
			if t, err := time.Parse(layout, cmp.Or(offset, "Z")); err == nil && text != "" {
				_, seconds := t.Zone()
				*to = time.FixedZone(text, seconds)
				return nil
			}
		}
		// "Local" would make the result depend on the machine.
		if *to, err = time.LoadLocation(text); err != nil || text == "" || text == "Local" {
			return fmt.Errorf("%q is no time zone that this system knows; give an offset such as +01:00, or a name such as Europe/Oslo", text)
		}
		return nil
	})
	complete(cmd, "zone")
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
