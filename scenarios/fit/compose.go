package fit

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"wearsim/mdp"
	"wearsim/scenarios"
	"wearsim/scenarios/internal/text"
)

// digits is how many the scenario keeps of a fitted rate: more than any log supports.
const digits = 6

// splitOverrides takes environment.states out of the overrides. Applied after
// the fit, it would put the names on the wrong rows of the generator.
func splitOverrides(set []string) (names, rest []string, err error) {
	for _, typed := range set {
		key, value, _ := strings.Cut(typed, "=")
		switch key = strings.ReplaceAll(text.Fold(key), " ", ""); {
		case key == "environment.states":
			if names, err = parseNames(text.Trim(value)); err != nil {
				return nil, nil, fmt.Errorf("Options.Set %s: %w", text.Bare(typed), err)
			}
		case strings.HasPrefix(key, "environment.reading"):
			return nil, nil, fmt.Errorf("Options.Set %s: the fit depends on the reading; choose it with Options.Column and Options.Cuts", text.Bare(typed))
		default:
			rest = append(rest, typed)
		}
	}
	return names, rest, nil
}

func parseNames(value string) ([]string, error) {
	names := strings.Split(value, ",")
	if strings.Contains(value, ";") {
		names = strings.Split(value, ";")
	}
	if strings.HasPrefix(value, "[") && yaml.Unmarshal([]byte(value), &names) != nil {
		return nil, errors.New("the list is malformed; write it like calm,breezy,stormy")
	}
	if len(names) == 0 || len(names) > maxStates {
		return nil, fmt.Errorf("%d states cannot be fitted; name 1 to %d", len(names), maxStates)
	}
	var seen labels
	for i := range names {
		if names[i] = text.Trim(names[i]); names[i] == "" || int(seen.find(names[i])) != i {
			return nil, fmt.Errorf("the name %s is empty or repeated; give each state a name of its own", text.Quote(names[i]))
		}
	}
	return names, nil
}

// tryOverrides refuses bad overrides before the work of fitting. It applies them
// to a chain of the log's states that hardly moves, and so conflicts with none
// that the fitted chain could accept.
func tryOverrides(env *environment, overrides []string) error {
	r := Result{Reading: env.reading, Environment: EnvironmentFit{Source: env.Source, Step: env.step}}
	for i, from := range env.names {
		r.States = append(r.States, State{Name: from})
		for j, to := range env.names {
			if j != i {
				r.Moves = append(r.Moves, Move{From: from, To: to, Rate: Rate{Value: 1e-12 / env.step}})
			}
		}
	}
	_, err := r.build(overrides, env.dates, 1)
	return err
}

// compose writes the scenario, and applies the overrides to it.
//
// Package scenarios is the one judge of overrides, and it takes only whole
// scenarios. So this one is built twice, with different stand-ins for what the
// logs cannot tell. A value on which the two builds agree came from the logs or
// the user. Any other is missing, and no stand-in reaches the output.
func (r *Result) compose(overrides []string, dates bool) error {
	d, err := r.build(overrides, dates, 1)
	if err != nil {
		return err
	}
	other, err := r.build(overrides, dates, 2)
	if err != nil {
		return err
	}
	r.Missing = []string{}
	list := func(key string, a, b []*float64) []*float64 {
		if a = agreed(a, b); a == nil || slices.Contains(a, nil) {
			r.Missing = append(r.Missing, key)
		}
		return a
	}
	one := func(key string, a, b *float64) *float64 {
		if list(key, []*float64{a}, []*float64{b}) == nil {
			return nil
		}
		return a
	}
	d.Wear.Rates = list("wear.rates", d.Wear.Rates, other.Wear.Rates)
	d.Wear.Limit = one("wear.limit", d.Wear.Limit, other.Wear.Limit)
	d.Inspection.Rate = one("inspection.rate", d.Inspection.Rate, other.Inspection.Rate)
	d.Costs.Preventive = list("costs.preventive", d.Costs.Preventive, other.Costs.Preventive)
	d.Costs.Reactive = list("costs.reactive", d.Costs.Reactive, other.Costs.Reactive)
	if d.Discount.Factor != nil {
		d.Discount.Factor = one("discount.rate", d.Discount.Factor, other.Discount.Factor)
	}

	if d.Replacement == mdp.NextInspection.String() {
		d.Replacement = ""
	}
	for i, row := range d.Environment.Generator {
		row[i] = round(row[i], 14) // a sum of short decimals need not be one in binary
	}
	if dates && !slices.Contains([]string{"day", "days", "d"}, text.Fold(d.Units.Time)) {
		r.Warnings = append(r.Warnings, fmt.Sprintf("dates count in days, and units.time=%s converts nothing; give all rates for a day", text.Bare(d.Units.Time)))
	}
	r.Name, r.Units = d.Name, d.Units
	r.Scenario, err = json.Marshal(d)
	return err
}

// agreed returns the entries that two lists share, with nil for the others, or
// nil if they share none. A list of one stands for all states.
func agreed(a, b []*float64) []*float64 {
	shared := make([]*float64, max(len(a), len(b)))
	for i := range shared {
		if x, y := a[i%len(a)], b[i%len(b)]; *x == *y {
			shared[i] = x
		}
	}
	if !slices.ContainsFunc(shared, func(x *float64) bool { return x != nil }) {
		return nil
	}
	return shared
}

// build returns the scenario with its overrides, and with the kth set of
// stand-ins. Those are chosen so that no sound override conflicts with them.
func (r *Result) build(overrides []string, dates bool, k float64) (*document, error) {
	base := filepath.Base(r.Environment.File)
	d := document{Version: 1, Name: printable(strings.TrimSuffix(base, filepath.Ext(base)))}
	if dates {
		d.Units.Time = "day"
	}
	d.Inspection.Timing, d.Discount.Basis = mdp.Independent.String(), mdp.PerTime.String()
	d.Environment.Reading = r.Reading
	fastest, m := 0.0, len(r.States)
	for i, s := range r.States {
		row := make([]float64, 0, m)
		for _, move := range r.Moves[i*(m-1):][:m-1] {
			row = append(row, round(move.Rate.Value, digits))
		}
		d.Environment.States = append(d.Environment.States, s.Name)
		d.Environment.Generator = append(d.Environment.Generator, slices.Insert(row, i, 0))
		fastest = max(fastest, s.Exit.Value)
		if s.Wear != nil {
			d.Wear.Rates = append(d.Wear.Rates, new(round(s.Wear.Value, digits)))
		} else {
			d.Wear.Rates = append(d.Wear.Rates, &k)
		}
	}
	chain := mdp.Model{Generator: d.Environment.Generator}
	for i, row := range chain.Generator {
		row[i] = -chain.ExitRate(i)
	}
	// The first state is first only by its name, so it is no natural start.
	if law, err := chain.Stationary(); err == nil {
		d.Environment.Start = json.RawMessage(`"stationary"`)
		if slices.ContainsFunc(r.States, func(s State) bool { return text.Fold(s.Name) == "stationary" }) {
			d.Environment.Start = json.RawMessage("[" + numberList(law) + "]")
		}
	}
	d.Wear.Limit = &k
	d.Inspection.Rate = new(2 * k * max(fastest, 1/r.Environment.Step))
	d.Costs.Preventive, d.Costs.Reactive = costs{new(k * 1e-49)}, costs{new(k * 1e49)}
	d.Discount.Factor = new(0.5 / k)

	data, err := json.Marshal(d)
	if err != nil {
		return nil, err
	}
	const name = "the fitted scenario"
	draft, err := scenarios.Read(bytes.NewReader(data), name)
	if err != nil {
		return nil, err
	}
	s, err := draft.Build(overrides...)
	if err != nil {
		// The user has seen neither this file's one line nor its stand-ins.
		message := strings.Replace(err.Error(), name+":1", name, 1)
		if before, _, ok := strings.Cut(message, "costs.preventive: "); ok && strings.Contains(message, "1e-49") {
			message = before + "costs.reactive: a failure must cost more than a preventive replacement; give a cost above 0"
		}
		return nil, errors.New(message)
	}
	if data, err = json.Marshal(s); err != nil {
		return nil, err
	}
	var built document
	return &built, json.Unmarshal(data, &built)
}
