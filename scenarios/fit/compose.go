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
		_, value, _ := strings.Cut(typed, "=")
		switch key := keyOf(typed); {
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

// keyOf returns an override's key as package scenarios spells it.
func keyOf(typed string) string {
	key, _, _ := strings.Cut(typed, "=")
	return strings.ReplaceAll(text.Fold(key), " ", "")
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

// A composer writes the scenario of a fit, and applies the overrides to it.
//
// Package scenarios is the one judge of overrides, and it takes only whole
// scenarios. So this one is built twice, with different stand-ins for what the
// logs cannot tell. A value on which the two builds agree came from the logs or
// the user. Any other is missing, and no stand-in reaches the output.
type composer struct {
	name      string
	units     scenarios.Units
	overrides []string
	given     givenWear
	// states is nil without a log of the environment.
	states []string
	// step is a usual time between two rows.
	step float64
}

// newComposer refuses bad overrides before the work of fitting. It applies them
// to a chain of the log's states that hardly moves, and so conflicts with none
// that the fitted chain could accept. One of the logs may be nil.
func newComposer(env *environment, wear *log, o Options, overrides []string) (*composer, error) {
	c := &composer{overrides: overrides, given: readGivenWear(o)}
	first, r := wear, Result{States: []State{{}}}
	if env != nil {
		first, c.states, c.step = env.log, env.names, env.step
		r = Result{Reading: env.reading, States: make([]State, len(env.names))}
		for range len(env.names) * (len(env.names) - 1) {
			r.Moves = append(r.Moves, Move{Rate: Rate{Value: 1e-12 / env.step}})
		}
	} else {
		for _, tr := range wear.tracks {
			c.step = max(c.step, (tr.times[len(tr.times)-1]-tr.times[0])/float64(len(tr.times)))
		}
	}
	base := filepath.Base(first.origins[0].file)
	base = strings.TrimSuffix(base, ".gz")
	c.name, c.units.Time = printable(strings.TrimSuffix(base, filepath.Ext(base))), first.timeUnit
	if wear != nil {
		c.units.Wear = wear.valueUnit
	}
	var unfitted *wearFitter
	if wear != nil {
		unfitted = &wearFitter{}
	}
	_, err := c.build(&r, unfitted, 1)
	return c, err
}

// compose adds the scenario to the result. w is nil without a wear log.
func (c *composer) compose(r *Result, w *wearFitter) error {
	var d, other document
	var warnings []string
	for k, into := range []*document{&d, &other} {
		s, err := c.build(r, w, float64(k+1))
		if err != nil {
			return err
		}
		data, err := json.Marshal(s)
		if err != nil {
			return err
		}
		if err := json.Unmarshal(data, into); err != nil {
			return err
		}
		warnings = s.Warnings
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
	raw := func(key string, a, b json.RawMessage) json.RawMessage {
		if bytes.Equal(a, b) {
			return a
		}
		r.Missing = append(r.Missing, key)
		return null
	}
	d.Wear.Rates = list("wear.rates", d.Wear.Rates, other.Wear.Rates)
	d.Wear.New = raw("wear.new", d.Wear.New, other.Wear.New)
	d.Wear.Limit = one("wear.limit", d.Wear.Limit, other.Wear.Limit)
	d.Inspection.Rate = raw("inspection.rate", d.Inspection.Rate, other.Inspection.Rate)
	d.Costs.Preventive = list("costs.preventive", d.Costs.Preventive, other.Costs.Preventive)
	d.Costs.Reactive = list("costs.reactive", d.Costs.Reactive, other.Costs.Reactive)
	if d.Discount.Rate != nil {
		d.Discount.Rate = one("discount.rate", d.Discount.Rate, other.Discount.Rate)
	}
	if len(r.Missing) == 0 { // or they may be about a stand-in
		r.Warnings = append(r.Warnings, warnings...)
	}

	if d.Replacement == mdp.NextInspection.String() {
		d.Replacement = ""
	}
	for i, row := range d.Environment.Generator {
		row[i] = round(row[i], 14) // a sum of short decimals need not be one in binary
	}
	if c.states == nil && len(d.Environment.States) == 1 {
		d.Environment = document{}.Environment
	}
	if d.Inspection.Rate != nil && !bytes.Equal(d.Inspection.Rate, null) {
		r.Notes = append(r.Notes, "inspection.rate means inspections at random times. If yours keep to a schedule, set inspection.interval instead: a rate then usually overstates the cost, and replaces too early")
	}
	r.Name, r.Units = d.Name, d.Units
	var err error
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
func (c *composer) build(r *Result, w *wearFitter, k float64) (*scenarios.Scenario, error) {
	d := document{Version: 1, Name: c.name, Units: c.units}
	d.Inspection.Timing, d.Discount.Basis = mdp.Independent.String(), mdp.PerTime.String()
	fastest := 1 / c.step
	for _, s := range r.States {
		fastest = max(fastest, s.Exit.Value)
		if s.Wear != nil {
			d.Wear.Rates = append(d.Wear.Rates, new(round(s.Wear.Value, digits)))
		} else {
			d.Wear.Rates = append(d.Wear.Rates, &k)
		}
	}
	if c.states != nil {
		c.writeEnvironment(&d, r)
	}
	gauge := c.given.standIns(w, k)
	d.Wear.New, d.Wear.Limit, d.Wear.Acceleration = rawNumber(gauge.New), &gauge.Limit, gauge.Acceleration
	if r.Wear != nil && r.Wear.Spread != nil {
		d.Wear.Scatter = r.Wear.Spread.LifeScatter
	}
	d.Inspection.Rate = rawNumber(2 * k * fastest)
	d.Costs.Preventive, d.Costs.Reactive = oneOrList{new(k * 1e-49)}, oneOrList{new(k * 1e49)}
	d.Discount.Rate = new(k * 1e-3 * fastest)

	data, err := json.Marshal(d)
	if err != nil {
		return nil, err
	}
	const name = "the fitted scenario"
	draft, err := scenarios.Read(bytes.NewReader(data), name)
	if err != nil {
		return nil, err
	}
	s, err := draft.Build(c.overrides...)
	if err != nil {
		// The user has seen neither this file's one line nor its stand-ins.
		message := strings.Replace(err.Error(), name+":1", name, 1)
		if before, _, ok := strings.Cut(message, "costs.preventive: "); ok && strings.Contains(message, "1e-49") {
			message = before + "costs.reactive: a failure must cost more than a preventive replacement; give a cost above 0"
		}
		return nil, errors.New(message)
	}
	return s, nil
}

func (c *composer) writeEnvironment(d *document, r *Result) {
	d.Environment.States, d.Environment.Reading = c.states, r.Reading
	m := len(c.states)
	for i := range m {
		row := make([]float64, 0, m)
		for _, move := range r.Moves[i*(m-1):][:m-1] {
			row = append(row, round(move.Rate.Value, digits))
		}
		d.Environment.Generator = append(d.Environment.Generator, slices.Insert(row, i, 0))
	}
	chain := mdp.Model{Generator: d.Environment.Generator}
	for i, row := range chain.Generator {
		row[i] = -chain.ExitRate(i)
	}
	// The first state is first only by its name, so it is no natural start.
	if law, err := chain.Stationary(); err == nil {
		d.Environment.Start = json.RawMessage(`"stationary"`)
		if slices.ContainsFunc(c.states, func(name string) bool { return text.Fold(name) == "stationary" }) {
			d.Environment.Start = json.RawMessage("[" + numberList(law) + "]")
		}
	}
}
