package kind

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"sync"

	"wearsim/scenarios"
	"wearsim/scenarios/number"
)

// maxTuned is the most parameters of one policy that are searched.
const maxTuned = 2

// Inputs holds what policies draw on beside their own text. The zero value is
// ready to use, and it is safe for concurrent use. It reads each table once, so
// all studies that share it follow the same rows.
type Inputs struct {
	// Tune holds NAME=LOW:HIGH for each parameter of a formula or a rule, which
	// is then searched in that range, or NAME=VALUE for one that is held fixed.
	Tune []string
	// TuneName is what messages call Tune, if it has another name for the user.
	TuneName string

	mutex  sync.Mutex
	tables map[string]*scenarios.PolicyTable
}

// Parameter is a name in an expression whose value lies from Low to High.
type Parameter struct {
	Name      string
	Low, High float64
}

// Tuned reports whether the parameter has more than one value to choose from.
func (p Parameter) Tuned() bool { return p.Low < p.High }

func (in *Inputs) tuneName() string { return cmp.Or(in.TuneName, "Inputs.Tune") }

// Check returns an error unless each entry of Tune is sound for a scenario.
func (in *Inputs) Check(s *scenarios.Scenario) (err error) {
	if in != nil {
		_, err = in.parameters(s.Units)
	}
	return err
}

// CheckUsed returns an error if an entry of Tune serves none of the specs.
func (in *Inputs) CheckUsed(specs []Spec) error {
	if in == nil {
		return nil
	}
	for _, typed := range in.Tune {
		name, _, _ := strings.Cut(typed, "=")
		if name = strings.TrimSpace(name); !slices.ContainsFunc(specs, func(s Spec) bool { return indexOf(s.Parameters, name) >= 0 }) {
			return fmt.Errorf("%s %s: no formula or rule has the parameter %s; use it in one, or leave it out", in.tuneName(), typed, name)
		}
	}
	return nil
}

// parameters reads Tune. An end of a range may be a time with its unit.
func (in *Inputs) parameters(u scenarios.Units) ([]Parameter, error) {
	var all []Parameter
	for _, typed := range in.Tune {
		p, err := parseParameter(typed, u)
		if err == nil && slices.ContainsFunc(all, func(other Parameter) bool { return other.Name == p.Name }) {
			err = fmt.Errorf("%s has a range already; give one for each parameter", p.Name)
		}
		if err != nil {
			return nil, fmt.Errorf("%s %s: %w", in.tuneName(), typed, err)
		}
		all = append(all, p)
	}
	return all, nil
}

func parseParameter(typed string, u scenarios.Units) (p Parameter, err error) {
	name, span, _ := strings.Cut(typed, "=")
	ends := strings.Split(span, ":")
	switch p.Name = strings.TrimSpace(name); {
	case p.Name == "" || strings.TrimSpace(span) == "" || strings.Contains(span, "="):
		return p, fmt.Errorf("this is not one name with its range; write it like k=0:5, and give each parameter on its own")
	case slices.Contains(ruleNames, p.Name):
		return p, fmt.Errorf("%s has a meaning of its own in an expression; give the parameter another name", p.Name)
	case len(ends) > 2:
		return p, fmt.Errorf("the search takes its own steps; give just the two ends, as in %s=%s:%s", p.Name, ends[0], ends[1])
	}
	parse := func(end string) (float64, error) { // a parameter need not be a time
		if x, err := number.Parse(end); err == nil {
			return x, nil
		}
		return u.ParseTime(end)
	}
	if p.Low, err = parse(ends[0]); err != nil && len(ends) == 1 {
		return p, fmt.Errorf("%w; a range has a colon, as in %s=0:5", err, p.Name)
	} else if err != nil {
		return p, err
	}
	if p.High, err = parse(ends[len(ends)-1]); err == nil && !(p.Low <= p.High && p.High-p.Low < 1e300) {
		err = fmt.Errorf("no range runs from %g to %g; give the lower end first", p.Low, p.High)
	}
	return p, err
}

// table reads a file at its first use.
func (in *Inputs) table(path string) (*scenarios.PolicyTable, error) {
	in.mutex.Lock()
	defer in.mutex.Unlock()
	if in.tables[path] == nil {
		t, err := scenarios.ReadPolicyTable(path)
		if err != nil {
			return nil, err
		}
		if in.tables == nil {
			in.tables = map[string]*scenarios.PolicyTable{}
		}
		in.tables[path] = t
	}
	return in.tables[path], nil
}
