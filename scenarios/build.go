package scenarios

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"wearsim/mdp"
	"wearsim/scenarios/internal/text"
)

// Build applies overrides in order, and checks the result. It leaves the draft
// as it was, and its scenarios share no memory.
//
// An override is KEY=VALUE. It sets a value (inspection.rate=20), a list
// (wear.rates=1,2,3), or one entry by a state's name or its number from 1
// (wear.rates.2=1.7, wear.rates[calm]=1, environment.generator.1.2=5).
// Of keys that exclude each other, such as inspection.rate and
// inspection.interval, setting one drops the others.
func (d *Draft) Build(set ...string) (*Scenario, error) {
	b := builder{draft: d, fields: d.fields}
	s, err := b.build(set)
	if err != nil {
		return nil, locate(err, d.file, set)
	}
	return s, nil
}

// A builder holds the state of one Build.
type builder struct {
	draft   *Draft
	fields  fields
	entries []entry
	chain   *chain
	model   mdp.Model
	out     Scenario
}

func (b *builder) build(set []string) (*Scenario, error) {
	for i, typed := range set {
		if err := b.override(typed, i+1); err != nil {
			return nil, err
		}
	}
	for _, step := range []func() error{
		b.checkPresence, b.readLabels, b.readEnvironment, b.readNumbers, b.readGauge, b.readChoices,
		b.applyEntries, b.readDiscount, b.readStart, b.readReading, b.check, b.reviewDiscount,
	} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	s := b.out // a copy, so that the builder can be freed
	return &s, nil
}

// checkPresence lists all that is missing at once, since a fitted scenario
// lacks several values.
func (b *builder) checkPresence() error {
	if err := checkVersion(b.fields[version]); err != nil {
		return err
	}
	var missing []string
	var at origin
	var first field
	for _, f := range [...]field{generator, wearRates, wearLimit, inspectionRate, preventiveCost, reactiveCost, rate} {
		group := f.withRivals()
		given := slices.DeleteFunc(slices.Clone(group), func(f field) bool { return !b.fields.given(f) })
		if len(given) > 1 {
			return faultf(b.fields[given[0]].at, keys[given[0]], "%s is given too; keep one of the two", given[1].setting())
		}
		if len(given) == 1 || f == generator && b.fields.steady() {
			continue
		}
		if missing == nil {
			first = f
		}
		var others []string
		for _, rival := range group {
			if blank := b.fields[rival]; blank != nil && at == (origin{}) {
				at = blank.at
			}
			if rival != f {
				others = append(others, rival.setting())
			}
		}
		name := keys[f]
		if others != nil {
			name += " (or " + strings.Join(others, ", or ") + ")"
		}
		missing = append(missing, name)
	}
	if missing == nil {
		return nil
	}
	return faultf(at, "", "no value is given for %s; write each in the file, or set it as in %s=VALUE", strings.Join(missing, ", "), first)
}

func (b *builder) readLabels() (err error) {
	s := &b.out
	for i, label := range [...]*string{&s.Name, &s.Description, &s.Units.Time, &s.Units.Wear, &s.Units.Cost} {
		if f := title + field(i); b.fields.given(f) {
			if *label, err = b.fields[f].word(keys[f]); err != nil {
				return err
			}
		}
	}
	if !b.draft.sealed {
		s.Name, s.Source = cmp.Or(s.Name, b.draft.baseName()), b.draft.file
	}
	return nil
}

func (b *builder) readEnvironment() (err error) {
	if slices.Equal(b.fields[timeUnit:start], b.draft.fields[timeUnit:start]) {
		b.chain, err = b.draft.chain()
	} else {
		b.chain, err = b.draft.readChain(&b.fields)
	}
	if err != nil {
		return err
	}
	b.model.States, b.model.Generator = b.chain.names, slices.Clone(b.chain.rates)
	b.out.Warnings = slices.Concat(b.draft.warnings, b.chain.warnings)
	return nil
}

func (b *builder) lists() map[field]*[]float64 {
	m := &b.model
	return map[field]*[]float64{wearRates: &m.WearRates, preventiveCost: &m.PreventiveCost, reactiveCost: &m.ReactiveCost}
}

func (b *builder) readNumbers() (err error) {
	m, gauge := &b.model, &b.out.WearGauge
	lists := b.lists()
	numbers := map[field]*float64{
		wearScatter: &m.WearScatter, wearNew: &gauge.New, wearLimit: &gauge.Limit, wearAcceleration: &gauge.Acceleration,
		inspectionRate: &m.InspectionRate, inspectionCost: &m.InspectionCost, downtimeCost: &m.DowntimeCost,
	}
	for f := wearRates; f <= downtimeCost && err == nil; f++ {
		switch v, parse := b.fields[f], b.out.Units.parser(f); {
		case v == nil, v.kind == empty && len(f.withRivals()) > 1:
		case f == interval:
			m.InspectionIntervals, err = v.numbersBy(parse, keys[f], 0)
			if err == nil && len(m.InspectionIntervals) == 0 {
				err = faultf(v.at, keys[f], "the list is empty; give the time from one inspection to the next")
			}
		case lists[f] != nil:
			*lists[f], err = v.numbersBy(parse, keys[f], m.Size())
		case numbers[f] != nil:
			*numbers[f], err = v.numberBy(parse, keys[f])
		}
	}
	if err == nil && b.fields.steady() && len(m.WearRates) > 1 {
		return faultf(b.fields[wearRates].at, keys[wearRates], "there are %d rates, but with no environment there is one state; give one rate, or add environment.generator", len(m.WearRates))
	}
	return err
}

// readGauge turns the readings into the model's wear limit.
func (b *builder) readGauge() error {
	gauge := b.out.WearGauge
	if gauge.IsPlain() {
		b.out.WearGauge = mdp.Gauge{}
	}
	if err := gauge.Check(); err != nil {
		return b.blame(err)
	}
	b.model.WearLimit = gauge.Span()
	return nil
}

func (b *builder) readChoices() error {
	t, errTiming := b.fields[timing].choice(keys[timing], mdp.Coupled.String(), mdp.Independent.String())
	f, errFailure := b.fields[failure].choice(keys[failure], mdp.Hidden.String(), mdp.Evident.String())
	r, errReplacement := b.fields[replacement].choice(keys[replacement], mdp.NextInspection.String(), mdp.Immediate.String())
	d, errBasis := b.fields[basis].choice(keys[basis], mdp.PerInspection.String(), mdp.PerTime.String())
	m := &b.model
	m.Timing, m.Failure, m.Replacement, m.Basis = mdp.Timing(t), mdp.Failure(f), mdp.Replacement(r), mdp.Basis(d)
	if b.fields[timing] == nil && (m.Inspections().Scheduled() || b.fields.steady()) {
		m.Timing = mdp.Independent
	}
	return cmp.Or(errTiming, errFailure, errReplacement, errBasis)
}

func (b *builder) applyEntries() error {
	n := b.model.Size()
	for _, e := range b.entries {
		index, err := e.states(b.chain)
		if err != nil {
			return err
		}
		x, err := e.value.numberBy(b.out.Units.parser(e.field), keys[e.field])
		if err != nil {
			return err
		}
		if e.field == generator {
			row := slices.Clone(b.model.Generator[index[0]])
			row[index[1]] = x
			b.model.Generator[index[0]] = row
			continue
		}
		xs := b.lists()[e.field]
		if len(*xs) == 1 && e.field != wearRates {
			*xs = slices.Repeat(*xs, n)
		}
		if len(*xs) == n { // else the model's check reports the length
			(*xs)[index[0]] = x
		}
	}
	return nil
}

func (b *builder) readStart() error {
	v, n := b.fields[start], b.model.Size()
	if v == nil {
		return nil
	}
	if v.kind == list {
		law, err := v.numbers(keys[start], n)
		b.model.Start = law
		return err
	}
	name, err := v.word(keys[start])
	if err != nil {
		return err
	}
	b.out.stationary = text.Fold(name) == stationary
	if b.out.stationary && !b.chain.hasStateNamedStationary {
		return nil
	}
	i, err := b.chain.index.Find(name)
	if err != nil {
		if text.Nearest(name, []string{stationary}) != "" {
			return faultf(v.at, keys[start], "there is no state %s; did you mean %q?", text.Quote(name), stationary)
		}
		return faultf(v.at, keys[start], "%v", err)
	}
	if b.out.stationary {
		b.out.stationary = false
		b.out.Warnings = append(b.out.Warnings, "environment.start means the state named stationary; rename that state to start from the stationary law")
	}
	b.model.Start = make([]float64, n)
	b.model.Start[i] = 1
	return nil
}

// stationary is the start that stands for the environment's long-run law.
const stationary = "stationary"

func (b *builder) check() error {
	m, err := b.model.Checked()
	if err != nil {
		return b.blame(err)
	}
	b.out.Model = m
	if !b.out.stationary {
		return nil
	}
	law := b.chain.stationary
	if slices.ContainsFunc(b.entries, func(e entry) bool { return e.field == generator }) {
		law = m.Stationary
	}
	p, err := law()
	if err != nil {
		f := faultf(b.fields[start].at, keys[start], "%v; name the state to start in", err)
		f.others = b.overridesOf(generator, transitions)
		return f
	}
	m.Start = slices.Clone(p)
	return nil
}

// involved lists, for a field that the model's check may refuse, the other
// fields that it is compared with.
var involved = map[field][]field{
	wearRates:      {stateNames, generator, transitions},
	inspectionRate: {timing, generator, transitions},
	preventiveCost: {reactiveCost},
	rate:           {inspectionRate, interval},
	wearLimit:      {wearNew, wearAcceleration},
	wearNew:        {wearAcceleration},
	interval:       {timing, replacement},
	failure:        {timing, replacement, downtimeCost, basis},
}

// blame traces the model's complaint back to the line or override behind it.
func (b *builder) blame(err error) error {
	var e *mdp.FieldError
	if !errors.As(err, &e) {
		return err
	}
	f := field(slices.Index(keys[:], e.Field))
	if f < 0 {
		return err
	}
	found := &fault{message: e.Cause + "; " + e.Remedy, others: b.overridesOf(involved[f]...)}
	if f == rate && b.fields.given(factor) {
		f = factor
	}
	found.field = keys[f]
	if v := b.fields[f]; v != nil {
		found.at = v.at
		if len(e.Index) == 1 && v.kind == list && e.Index[0] < len(v.items) {
			found.at = v.items[e.Index[0]].at
		}
	}
	switch len(e.Index) {
	case 1:
		found.field += fmt.Sprintf(", entry %d", e.Index[0]+1)
	case 2:
		found.field += fmt.Sprintf(", row %d, column %d", e.Index[0]+1, e.Index[1]+1)
	}
	for _, entry := range b.entries {
		if index, _ := entry.states(b.chain); entry.field == f && slices.Equal(index, e.Index) {
			found.at = entry.value.at
		}
	}
	return found
}

func (b *builder) overridesOf(fs ...field) []origin {
	var origins []origin
	for _, f := range fs {
		if v := b.fields[f]; v != nil {
			origins = append(origins, v.at)
		}
	}
	for _, e := range b.entries {
		if slices.Contains(fs, e.field) {
			origins = append(origins, e.value.at)
		}
	}
	return origins
}
