package sheet

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"

	"wearsim/scenarios/internal/text"
)

// Options are what a user says about the tables that they bring. Each entry
// holds in every table that has its header, and must hold in at least one.
type Options struct {
	// Map holds entries ROLE=HEADER, such as "wear=thickness". A role is one of
	// the Names of a [Want].
	Map []string
	// Where holds entries HEADER=VALUE or HEADER!=VALUE. A row is kept if, for
	// each header, it has one of the values asked for and none of those ruled out.
	// In a workbook the header "sheet" picks sheets.
	Where []string
	// Missing holds codes that mean "no reading", each as VALUE or, for one
	// column alone, HEADER=VALUE. The entry "none" says that no number is a
	// code unless it is listed.
	Missing []string
	// Spell, if set, words an option for [Options.Hint].
	Spell func(option, value string) string
}

// Hint words an option with a value for a message: as Options.Map=wear=depth,
// unless Spell has another way.
func (o Options) Hint(option, value string) string {
	if o.Spell != nil {
		return o.Spell(option, text.Bare(value))
	}
	return "Options." + option + "=" + text.Bare(value)
}

// Request asks for files of one kind.
type Request struct {
	Paths []string
	Wants []Want
	// Headerless admits a table that starts with a row of numbers. Its columns
	// are then named 1, 2 and so on.
	Headerless bool
}

// Open reads files of one kind. It returns their tables in order, each with its
// own columns and spellings; one with no rows left by Where is passed over.
// An entry of Map or Where that holds in no table is an error, and an entry of
// Missing that no cell holds is among the first table's warnings.
func (o Options) Open(paths []string, wants ...Want) ([]*Table, error) {
	all, err := o.OpenAll(Request{Paths: paths, Wants: wants})
	if err != nil {
		return nil, err
	}
	return all[0], nil
}

// OpenAll is [Options.Open] for files of several kinds, which it reads at once.
func (o Options) OpenAll(requests ...Request) ([][]*Table, error) {
	rules, err := parseRules(o, requests)
	if err != nil {
		return nil, err
	}
	all, errs := make([][]*Table, len(requests)), make([]error, len(requests))
	var group sync.WaitGroup
	for k, request := range requests {
		group.Go(func() { all[k], errs[k] = newQuery(request, rules).open() })
	}
	group.Wait()
	for _, err := range errs {
		if err != nil {
			return nil, err
		}
	}
	warnings, err := rules.idle(slices.Concat(all...))
	if err != nil {
		return nil, err
	}
	for k := range all {
		if all[k], err = withRows(all[k]); err != nil {
			return nil, err
		}
		if len(all[k]) > 0 {
			all[k][0].Warnings, warnings = append(all[k][0].Warnings, warnings...), nil
		}
	}
	return all, nil
}

// A query is a request with the user's rules.
type query struct {
	Request
	rules *rules
	also  []map[string]int // for each want, the ranks of its other names
}

func newQuery(request Request, rules *rules) query {
	q := query{request, rules, make([]map[string]int, len(request.Wants))}
	for w, want := range request.Wants {
		q.also[w] = make(map[string]int, len(want.Also))
		for rank, name := range slices.Backward(want.Also) {
			q.also[w][squeeze(foldHeader(name))] = rank
		}
	}
	return q
}

func (q query) open() (tables []*Table, err error) {
	var seen []os.FileInfo
	for _, path := range q.Paths {
		if info, err := os.Stat(path); err == nil {
			if slices.ContainsFunc(seen, func(other os.FileInfo) bool { return os.SameFile(info, other) }) {
				return nil, fmt.Errorf("%s: the file is given twice; name it once", path)
			}
			seen = append(seen, info)
		}
		raw, err := readFile(path)
		if err != nil {
			return nil, err
		}
		found, err := q.parse(raw, path)
		if err != nil {
			return nil, err
		}
		for _, t := range found {
			for _, c := range t.columns {
				c.findCodes()
			}
		}
		tables = append(tables, found...)
	}
	return tables, nil
}

// withRows drops the tables that have no rows, and hands their messages to the first that has.
func withRows(tables []*Table) ([]*Table, error) {
	first := slices.IndexFunc(tables, func(t *Table) bool { return t.Len() > 0 })
	if first < 0 && len(tables) > 0 {
		return nil, tables[0].emptyError()
	}
	for _, t := range tables {
		if t.Len() == 0 {
			tables[first].Warnings = append(tables[first].Warnings, t.emptyError().Error())
		}
	}
	return slices.DeleteFunc(tables, func(t *Table) bool { return t.Len() == 0 }), nil
}

func (t *Table) emptyError() error {
	if t.filtered == 0 {
		return rowErrorf(t.File, t.headerRow, "there are no rows below the header; add the data")
	}
	return fmt.Errorf("%s: no row is left by %s; ask for values that occur together in it", t.File, t.filterHints())
}

func (t *Table) filterHints() string {
	var hints []string
	for _, f := range t.filters {
		for _, rule := range f.rules {
			hints = append(hints, t.rules.Hint("Where", rule.typed))
		}
	}
	return strings.Join(hints, " ")
}
