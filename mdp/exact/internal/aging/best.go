package aging

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"wearsim/mdp/exact/internal/annuity"
	"wearsim/mdp/exact/internal/scalar"
)

const (
	// perOctave is how many ages the scan takes between one age and its double.
	perOctave = 6
	// scanAccuracy is enough to tell where the cost dips, and searchAccuracy to find a minimum.
	scanAccuracy   = 0.02
	searchAccuracy = 1e-4
	// A dip is searched if it is among the lowest, and nearly as low as any.
	maxDips   = 3
	dipMargin = 0.15
	// A search ends when it expects to gain less than this share of the cost.
	searchGain = 1e-7
)

// ladder is the costs of some rising multiples of a step of age.
type ladder struct {
	step float64
	// samples has the multiples for X.
	samples []scalar.Sample
	// working holds the highest chance that a part still works at each age.
	working []float64
	// doubt is what rounding may leave in the last cost.
	doubt float64
	// by is the inversion that they took.
	by inversion
}

// Best returns the cheapest finite age from the model's start law. It scans from
// ages at which no part fails to one by which all have, and searches each dip. It
// does not count a cost that is still falling there, and sets Unending if it has
// nothing cheaper. If it has nothing at all, the age is +Inf.
func (p *Problem) Best() (Result, error) {
	best := Result{Age: math.Inf(1), Unending: true}
	if slices.Max(p.model.WearRates) == 0 {
		return best, nil
	}
	scan := p.scan()
	if last := scan.samples[len(scan.samples)-1]; last.Y < scan.doubt/maxError && !slices.Contains(annuity.Spared(p.model), true) && (p.evident || !p.calendar) {
		return best, errUnclear
	}
	least := math.Inf(1)
	for _, age := range p.candidates(scan) {
		r, err := p.Evaluate(age)
		if err != nil {
			return r, err
		}
		if cost := floats.Dot(p.model.Start, r.Values); cost < least {
			best, least = r, cost
		}
	}
	best.Unending = !(least < scan.samples[len(scan.samples)-1].Y*(1-2*scanAccuracy)) || slices.Contains(annuity.Spared(p.model), true)
	return best, nil
}

// candidates returns the ages that may be best, to within a rough inversion's error.
func (p *Problem) candidates(scan ladder) (ages []float64) {
	at, last := scan.samples, len(scan.samples)-1
	var found []scalar.Sample
	least := math.Inf(1)
	keep := func(s scalar.Sample) { found, least = append(found, s), min(least, s.Y) }

	dips := slices.DeleteFunc(scalar.Dips(at, len(at)), func(k int) bool {
		return k == last || k > 0 && (at[k].Y > at[k-1].Y || scan.working[k-1] < 1e-4)
	})
	for _, k := range dips[:min(len(dips), maxDips)] {
		if at[k].Y <= at[dips[0]].Y*(1+dipMargin) {
			keep(p.search(scan, k))
		}
	}
	// Where lives hardly vary, the scan can step over a dip just before they end.
	for k := 1; k < last; k++ {
		if scan.working[k]-scan.working[k+1] > 0.4 && !slices.Contains(dips, k) && at[k].Y*at[k].X/at[k+1].X < least {
			keep(p.search(scan, k))
		}
	}
	for _, g := range p.groups {
		if life := p.limit / g.rates[0]; p.lapse == nil && g.chance(life) > 1e-6 {
			age := life * (1 - 1e-8)
			if p.interval > 0 {
				age = max(1, math.Ceil(life/p.interval)-1) * p.interval
			}
			step, multiples := p.stepsTo(age)
			keep(scalar.Sample{X: age, Y: p.climb(step, multiples, scan.by, scanAccuracy).samples[0].Y})
		}
	}
	for _, s := range found {
		if s.Y <= least*(1+scanAccuracy) && !slices.Contains(ages, s.X) {
			ages = append(ages, s.X)
		}
	}
	return ages
}

// climb returns the costs of some rising multiples of a step. It lengthens the
// inversion until those near the least have the given accuracy.
func (p *Problem) climb(step float64, multiples []int64, v inversion, accuracy float64) ladder {
	var doubt []float64
	cost := func(s survival, age float64) float64 {
		var values []float64
		values, doubt = p.values(s, age)
		if cost := floats.Dot(p.model.Start, values); !math.IsNaN(cost) {
			return max(cost, 0)
		}
		return math.Inf(1)
	}
	for ; ; v.terms *= 2 {
		found := p.survive(step, multiples, v)
		l := ladder{step: step, by: v}
		var checks []float64
		least := math.Inf(1)
		for k, multiple := range multiples {
			age := step * float64(multiple)
			l.samples = append(l.samples, scalar.Sample{X: float64(multiple), Y: cost(found[0][k], age)})
			l.working = append(l.working, p.working(found[0][k], age))
			checks, least = append(checks, cost(found[1][k], age)), min(least, l.samples[k].Y)
		}
		l.doubt = floats.Dot(p.model.Start, doubt)
		settled := true
		for k, at := range l.samples {
			// By the calendar a hidden failure can make the least cost that of the last age.
			relevant := min(at.Y, checks[k]) <= least*(1+20*accuracy) || p.calendar && !p.evident
			settled = settled && (!relevant || math.Abs(at.Y-checks[k]) <= accuracy*at.Y)
		}
		if settled || !p.affords(8*v.terms) {
			return l
		}
	}
}

// working returns the highest chance that a part still works at an age.
func (p *Problem) working(s survival, age float64) (highest float64) {
	for row := range slices.Chunk(s[alive], p.n) {
		highest = max(highest, floats.Sum(row))
	}
	switch {
	case p.lapse != nil:
		highest *= p.model.InspectionRate + p.model.DiscountRate
	case p.calendar && !p.evident:
		return highest
	}
	return highest * math.Exp(min(p.chain.Killing()*age, 20))
}

// scan returns the costs of ages that rise in proportion, over all that may be best.
func (p *Problem) scan() ladder {
	m, shortestLife := p.model, p.shortestLife()
	step, multiples := p.interval, []int64{}
	switch {
	case p.calendar:
		step = shortestLife / 16
		if m.WearScatter > 0 { // a part can fail at any age, and the cheaper a new one is, the sooner it pays
			step *= max(slices.Min(m.PreventiveCost)/(slices.Max(m.ReactiveCost)+m.DowntimeCost*shortestLife), 1e-6)
		}
	case p.lapse != nil:
		step, multiples = shortestLife/8, []int64{0}
	}
	end := p.lastAge() / step
	for multiple, gap := int64(1), int64(1); multiple < 1<<56; multiple += gap {
		if multiples = append(multiples, multiple); float64(multiple) > end && len(multiples) > 2 {
			break
		}
		if multiple == 2*perOctave*gap {
			gap *= 2
		}
	}
	return p.climb(step, multiples, rough, scanAccuracy)
}

// lastAge returns an age at which hardly a part works that can still fail, by
// Chernoff's bound, or by which the discount has left nothing.
func (p *Problem) lastAge() float64 {
	const tilt = 8
	spared := annuity.Spared(p.model)
	multiples := make([]int64, 54)
	for k := range multiples {
		multiples[k] = 1 << k
	}
	step := p.shortestLife() / 4
	age := step * float64(multiples[len(multiples)-1])
	newProcess(p.chain.Generator(), nil, p.model.WearRates, 0).transform(p.exponent(tilt), step, multiples, func(k int, matrices [3][]complex128) {
		highest := 0.0
		for e, z := range matrices[alive] {
			if !spared[e%p.n] {
				highest = max(highest, real(z))
			}
		}
		if highest*math.Exp(tilt) < 1e-6 {
			age = min(age, step*float64(multiples[k]))
		}
	})
	return age
}

// search returns the cheapest age between the neighbours of sample k, with its cost.
// It cuts that range in eight, and does so again around the cheapest, until it is
// down to one interval or the cost follows a polynomial.
func (p *Problem) search(l ladder, k int) scalar.Sample {
	for round := 0; ; round++ {
		at := l.samples
		best := scalar.Sample{X: at[k].X * l.step, Y: at[k].Y}
		lo, hi := at[max(k-1, 0)].X, at[min(k+1, len(at)-1)].X
		if p.interval == 0 && round > 0 && 2 <= k && k+2 < len(at) {
			if lowest, doubt := scalar.Interpolate([5]scalar.Sample(at[k-2:])); doubt <= searchGain*best.Y {
				return scalar.Sample{X: lowest.X * l.step, Y: lowest.Y}
			}
		}
		level := round > 0 && max(at[max(k-1, 0)].Y, at[min(k+1, len(at)-1)].Y) <= best.Y*(1+searchGain)
		if level || round == 10 && p.interval == 0 || p.interval > 0 && hi-lo <= 2 && round > 0 {
			return best
		}
		step, scale := l.step, 1.0
		if p.interval == 0 {
			for ; (hi-lo)*scale < 8; scale *= 2 {
				step /= 2
			}
		}
		if p.calendar && lo == at[k].X { // an age below the first may be better
			lo /= 4
		}
		gap := max(1, int64((hi-lo)*scale/8))
		var multiples []int64
		for multiple := int64(math.Ceil(lo * scale)); multiple < int64(hi*scale); multiple += gap {
			multiples = append(multiples, multiple)
		}
		l = p.climb(step, append(multiples, int64(hi*scale)), l.by, searchAccuracy)
		k = 0
		for j, s := range l.samples {
			if s.Y < l.samples[k].Y {
				k = j
			}
		}
	}
}

// Abandoned returns, from the start law, the discounted time for which the first
// part lies failed if it is never replaced. The model must have a discount.
func (p *Problem) Abandoned() float64 {
	time := 1 / p.model.DiscountRate
	for k, weight := range fine.weights() {
		p.whole.space.Resolvent(p.whole.between, p.whole.shifted(p.chain.Generator(), p.exponent(fine.point(k))))
		for e, z := range p.whole.between {
			time -= p.model.Start[e/p.n] * real(weight*z)
		}
	}
	return time
}
