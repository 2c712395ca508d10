// Package mdptest draws random models, for tests that set a solver against the
// simulator. The models that a seed gives may change from version to version.
package mdptest

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"wearsim/mdp"
)

// Moderate returns a checked model that every method serves quickly. Over many
// seeds the models take every option, in every combination that is allowed.
//
// They have up to 5 states, of which some may be idle or never left, and a part
// lasts for 2 to 30 inspections. One in ten has round numbers, so that wear and
// age can land exactly on a limit.
func Moderate(seed uint64) *mdp.Model { return draw(seed, false) }

// Wide is like [Moderate], but its rates, costs and discounts lie many orders of
// magnitude apart. It has up to 8 states, among them rare ones that are harsh
// or dear, environments that mix slowly, and lives of hundreds of thousands of events.
func Wide(seed uint64) *mdp.Model { return draw(seed, true) }

// drawing is a model in the making. Until it is given units, the wear limit and
// a typical life are 1.
type drawing struct {
	*rand.Rand
	mdp.Model
	wide bool
}

func draw(seed uint64, wide bool) *mdp.Model {
	var key [32]byte
	for k := range 8 {
		key[k] = byte(seed >> (8 * k))
	}
	d := &drawing{Rand: rand.New(rand.NewChaCha8(key)), wide: wide}
	d.drawEnvironment()
	d.drawWear()
	d.drawInspections()
	d.drawCosts()
	if d.wide && d.Size() > 1 && d.oneIn(3) {
		d.addRareState()
	}
	d.drawCriterion()
	if d.oneIn(10) {
		d.round()
	} else {
		d.setUnits(d.between(0.1, 1000)*d.stretch(1e-6, 1e6), d.between(0.1, 20)*d.stretch(1e-6, 1e6))
	}
	if d.wide && d.oneIn(7) {
		d.lengthenLife()
	}
	d.settleTiming()
	m, err := d.Checked()
	if err != nil {
		panic(err) // a fault of this package
	}
	return m
}

func (d *drawing) oneIn(n int) bool { return d.IntN(n) == 0 }

// between is uniform in the logarithm.
func (d *drawing) between(lo, hi float64) float64 { return lo * math.Pow(hi/lo, d.Float64()) }

// stretch is 1, or in a wide model one time in three a factor in the given range.
func (d *drawing) stretch(lo, hi float64) float64 {
	if d.wide && d.oneIn(3) {
		return d.between(lo, hi)
	}
	return 1
}

func (d *drawing) drawEnvironment() {
	n := 1 + d.IntN(5)
	if d.wide {
		n = 1 + d.IntN(8)
	}
	pace, reducible := d.between(0.3, 10)*d.stretch(1e-4, 300)/float64(n), d.oneIn(5)
	for i := range n {
		row, own := make([]float64, n), d.stretch(1e-3, 1)
		for j := range row {
			// A ring joins all states, unless the chain may fall apart.
			if ring := j == (i+1)%n && !reducible; j != i && (ring || d.oneIn(2)) {
				row[j] = pace * own * d.between(0.3, 3) * d.stretch(1e-3, 1)
			}
		}
		if reducible && i > 0 && d.oneIn(2) {
			clear(row)
		}
		d.Generator = append(d.Generator, row)
	}

	d.Start = make([]float64, n)
	d.Start[0] = 1
	if d.oneIn(3) {
		d.Start[0] = d.Float64()
		d.Start[d.IntN(n)] += 1 - d.Start[0]
	}
}

func (d *drawing) drawWear() {
	d.WearLimit = 1
	for i := range d.Size() {
		rate := d.between(0.3, 3) * d.stretch(0.01, 30)
		if i > 0 && d.oneIn(7) {
			rate = 0
		}
		d.WearRates = append(d.WearRates, rate)
	}
	if d.oneIn(2) {
		d.WearScatter = d.between(0.005, 0.6) * d.stretch(1e-3, 10)
	}
}

func (d *drawing) drawInspections() {
	inLife := d.between(2, 30) * d.stretch(0.2, 60)
	d.Timing, d.Replacement = mdp.Independent, mdp.Replacement(d.IntN(2))
	switch kind := d.IntN(10); {
	case kind < 2:
		d.Timing, d.InspectionRate = mdp.Coupled, inLife
	case kind < 5:
		d.InspectionRate = inLife
	case kind < 8:
		d.InspectionIntervals = []float64{1 / inLife}
	default:
		d.InspectionIntervals, d.Replacement = []float64{1 / inLife}, mdp.Immediate
		for k := range 1 + d.IntN(3) {
			d.InspectionIntervals = append(d.InspectionIntervals, d.InspectionIntervals[k]*d.between(1.3, 3))
		}
	}
	if d.Timing == mdp.Independent && d.oneIn(3) {
		d.Failure, d.Replacement = mdp.Evident, mdp.Immediate
	}
}

func (d *drawing) drawCosts() {
	unit, byState := d.between(0.5, 2000)*d.stretch(1e-4, 1e4), d.oneIn(2)
	reactive := d.between(1.3, 20) * d.stretch(1, 1e4)
	for range d.Size() {
		level, harm := 1.0, 1.0
		if byState {
			level, harm = d.between(0.5, 2)*d.stretch(0.01, 100), d.between(0.8, 3)
		}
		d.PreventiveCost = append(d.PreventiveCost, unit*level)
		d.ReactiveCost = append(d.ReactiveCost, unit*level*reactive*harm)
	}
	if d.oneIn(2) || len(d.InspectionIntervals) > 1 {
		d.InspectionCost = unit * d.between(0.003, 0.2)
	}
	if d.Failure == mdp.Hidden && d.oneIn(2) {
		d.DowntimeCost = unit * d.between(1, 50) * d.stretch(0.01, 1e3)
	}
}

// addRareState makes the last state one that is seldom entered, soon left, and
// harsh or dear.
func (d *drawing) addRareState() {
	last, rarity := d.Size()-1, d.between(1e-6, 1e-2)
	for i := range last {
		d.Generator[i][last] *= rarity
	}
	d.Generator[0][last] = rarity
	d.Generator[last][d.IntN(last)] = d.between(1, 50)
	d.WearRates[last] = d.between(1, 100)
	d.ReactiveCost[last] *= d.between(1, 1/rarity)
}

func (d *drawing) drawCriterion() {
	if d.LongRun = d.oneIn(3); d.LongRun {
		return
	}
	d.DiscountRate = d.between(0.1, 1.5) * d.stretch(1e-6, 5)
	if d.Basis = mdp.Basis(d.IntN(2)); d.Failure == mdp.Evident {
		d.Basis = mdp.PerTime
	}
}

// round gives the numbers that people type: intervals of whole days, in which a
// part gains tenths of its limit.
func (d *drawing) round() {
	d.setUnits(10, 1)
	for i, rate := range d.WearRates {
		d.WearRates[i] = math.Ceil(10*rate) / 10
	}
	for k, interval := range d.InspectionIntervals {
		d.InspectionIntervals[k] = math.Ceil(interval)
	}
}

// setUnits makes a typical life and the wear limit so many times greater.
func (d *drawing) setUnits(life, limit float64) {
	for i, row := range d.Generator {
		for j := range row {
			row[j] /= life
		}
		d.WearRates[i] *= limit / life
	}
	for k := range d.InspectionIntervals {
		d.InspectionIntervals[k] *= life
	}
	d.WearLimit *= limit
	d.WearScatter *= limit
	d.InspectionRate /= life
	d.DiscountRate /= life
	d.DowntimeCost /= life
}

// lengthenLife speeds up the environment, until a life has from 3,000 to 300,000
// moves in the long run, as far as its fastest state allows. It leaves alone an
// environment that has no single long run.
func (d *drawing) lengthenLife() {
	law, err := d.Stationary()
	if err != nil {
		return
	}
	moves, fastest := 0.0, 0.0
	for i, share := range law {
		moves, fastest = moves+share*d.ExitRate(i), max(fastest, d.ExitRate(i))
	}
	life := d.WearLimit / floats.Dot(law, d.WearRates)
	factor := min(d.between(3e3, 3e5)/moves, 1e7/fastest) / life
	if d.InspectionIntervals != nil { // past this the solver takes seconds
		factor = min(factor, 1e3/fastest/slices.Max(d.InspectionIntervals))
	}
	if moves > 0 && factor > 1 {
		for _, row := range d.Generator {
			floats.Scale(factor, row)
		}
	}
}

// settleTiming inspects often enough for coupled timing.
func (d *drawing) settleTiming() {
	if d.Timing != mdp.Coupled {
		return
	}
	for i := range d.Size() {
		d.InspectionRate = max(d.InspectionRate, d.ExitRate(i))
	}
	if !d.LongRun { // a slighter discount for each inspection is refused
		d.DiscountRate = max(d.DiscountRate, 1e-11*d.InspectionRate)
	}
}
