package aging

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"wearsim/mdp/exact/internal/annuity"
	"wearsim/mdp/exact/internal/limits"
	"wearsim/mdp/exact/internal/scalar"
)

const (
	// perOctave is how many ages the scan takes between one age and its double.
	perOctave = 6
	// scanAccuracy is enough to tell where the cost dips, and searchAccuracy to find a minimum.
	scanAccuracy   = 2e-3
	searchAccuracy = 2e-5
	// A dip is searched if it is among the lowest, and nearly as low as any.
	maxDips   = 3
	dipMargin = 0.15
)

// Best returns the cheapest finite age from the model's start law. It scans from
// ages at which no part fails to one by which all have, and searches each dip. It
// does not count a cost that is still falling there, and sets Unending if it has
// nothing cheaper. If it has nothing at all, the age is +Inf.
func (p *Problem) Best() (Result, error) {
	never := Result{Age: math.Inf(1), Unending: true}
	fastest := slices.Max(p.model.WearRates)
	if fastest == 0 {
		return never, nil
	}
	scan, alive, terms := p.scan(p.limit / fastest)
	last := len(scan) - 1
	// An age is worth a look if it beats its neighbours, which the last one lacks.
	dips := slices.DeleteFunc(scalar.Dips(scan, len(scan)), func(k int) bool {
		return k == last || k == 0 && scan[0].Y > scan[1].Y || k == 1 && scan[1].Y > scan[0].Y ||
			alive[k] < 1e-9 && k > 0
	})
	dips = slices.DeleteFunc(slices.Clone(dips[:min(len(dips), maxDips)]), func(k int) bool { return scan[k].Y > scan[dips[0]].Y*(1+dipMargin) })

	best := scalar.Sample{X: math.Inf(1), Y: math.Inf(1)}
	search := func(lo, at, hi float64) {
		if found := p.search(lo, at, hi, &terms); found.Y < best.Y {
			best = found
		}
	}
	for _, k := range dips {
		search(scan[max(k-1, 0)].X, scan[k].X, scan[k+1].X)
	}
	// Where lives hardly vary, the scan can step over a dip just before they end.
	for k := 1; k < last; k++ {
		if alive[k]-alive[k+1] > 0.4 && !slices.Contains(dips, k) && scan[k].Y*scan[k].X/scan[k+1].X < best.Y {
			search(scan[k-1].X, scan[k].X, scan[k+1].X)
		}
	}
	for _, g := range p.groups {
		if life := p.limit / g.rates[0]; p.lapse == nil && g.chance(life) > 1e-6 {
			age := life * (1 - 1e-8)
			if p.interval > 0 {
				age = max(1, math.Ceil(life/p.interval)-1) * p.interval
			}
			if cost := p.cost(age, terms); cost < best.Y {
				best = scalar.Sample{X: age, Y: cost}
			}
		}
	}
	if math.IsInf(best.X, 1) {
		return never, nil
	}
	r, err := p.evaluate(best.X, terms, limits.Target(p.model)/10)
	r.Unending = !(best.Y < scan[last].Y*(1-2*scanAccuracy)) || slices.Contains(annuity.Spared(p.model), true)
	return r, err
}

// cost returns the cost of an age from the start law, with so many terms.
func (p *Problem) cost(age float64, terms int) float64 {
	step, multiples := p.stepsTo(age)
	return p.fromStart(p.survive(step, multiples, terms)[0][0], step*float64(multiples[0]))
}

func (p *Problem) fromStart(s survival, age float64) float64 {
	values, _ := p.values(s, age)
	if cost := floats.Dot(p.model.Start, values); !math.IsNaN(cost) {
		return max(cost, 0)
	}
	return math.Inf(1)
}

// scan returns the costs of rising ages, with the highest chance that a part works
// at each, and the number of terms that they took.
func (p *Problem) scan(shortestLife float64) (scan []scalar.Sample, alive []float64, terms int) {
	m := p.model
	step, multiples := p.interval, []int64{}
	switch {
	case p.calendar: // the cheaper a replacement, the sooner it may pay
		ratio := (slices.Min(m.PreventiveCost)) / (slices.Max(m.ReactiveCost) + m.DowntimeCost*shortestLife)
		step = shortestLife / 16
		if m.WearScatter > 0 {
			step *= max(ratio, 1e-6)
		}
	case p.lapse != nil:
		step, multiples = shortestLife/16, []int64{0}
	}
	end := p.lastAge(shortestLife) / step
	for multiple, gap := int64(1), int64(1); multiple < 1<<60; multiple += gap {
		if multiples = append(multiples, multiple); float64(multiple) > end && len(multiples) > 2 {
			break
		}
		if multiple == 2*perOctave*gap {
			gap *= 2
		}
	}

	for terms = 2 * leastTerms; ; terms *= 2 {
		found := p.survive(step, multiples, terms, terms/2)
		scan, alive = nil, nil
		var rough []float64
		least := math.Inf(1)
		for k, multiple := range multiples {
			age := step * float64(multiple)
			scan, rough = append(scan, scalar.Sample{X: age, Y: p.fromStart(found[0][k], age)}), append(rough, p.fromStart(found[1][k], age))
			alive, least = append(alive, p.chanceAlive(found[0][k])), min(least, scan[k].Y)
		}
		settled := true
		for k, at := range scan {
			relevant := min(at.Y, rough[k]) <= least*1.5 || p.calendar && !p.evident
			settled = settled && (!relevant || math.Abs(at.Y-rough[k]) <= 5*scanAccuracy*at.Y)
		}
		if settled || 16*terms > p.mostTerms() {
			return scan, alive, terms / 2
		}
	}
}

// chanceAlive returns the highest chance that a part works at an age.
func (p *Problem) chanceAlive(s survival) (highest float64) {
	for row := range slices.Chunk(s.alive, p.n) {
		highest = max(highest, floats.Sum(row))
	}
	if p.lapse != nil {
		highest *= p.model.InspectionRate
	}
	return highest
}

// lastAge returns an age at which hardly a part works that can still fail, by
// Chernoff's bound.
func (p *Problem) lastAge(shortestLife float64) float64 {
	spared := annuity.Spared(p.model)
	multiples := make([]int64, 56)
	for k := range multiples {
		multiples[k] = 1 << k
	}
	step := shortestLife / 4
	age := step * float64(multiples[len(multiples)-1])
	newProcess(p.chain.Generator(), nil, p.model.WearRates, 0).transform(p.exponent(0), step, multiples, func(k int, matrices [3][]complex128) {
		highest := 0.0
		for e, z := range matrices[0] {
			if !spared[e%p.n] {
				highest = max(highest, real(z))
			}
		}
		if highest*math.Exp(damping/2) < 1e-7 {
			age = min(age, step*float64(multiples[k]))
		}
	})
	return age
}

// search returns the cheapest age from lo to hi, starting from one between them. It
// raises terms to what that takes.
func (p *Problem) search(lo, at, hi float64, terms *int) scalar.Sample {
	step, multiples := p.stepsTo(at)
	best := scalar.Sample{X: at}
	for {
		found := p.survive(step, multiples, 2**terms, *terms)
		best.Y = p.fromStart(found[1][0], at)
		if math.Abs(best.Y-p.fromStart(found[0][0], at)) <= searchAccuracy*best.Y || 16**terms > p.mostTerms() {
			break
		}
		*terms *= 2
	}
	cost := func(age float64) (float64, error) { return p.cost(age, *terms), nil }
	sample := func(age float64) scalar.Sample {
		if age == at {
			return best
		}
		return scalar.Sample{X: age, Y: p.cost(age, *terms)}
	}
	left, right := sample(lo), sample(hi)
	if p.interval > 0 {
		for _, s := range []*scalar.Sample{&left, &best, &right} {
			s.X = math.Round(s.X / p.interval)
		}
		least, _ := scalar.MinimizeWhole(func(k float64) (float64, error) { return cost(k * p.interval) }, left, best, right)
		best = least[1]
		best.X *= p.interval
		return best
	}
	if lo == at { // the first age is the best unless the cost falls on leaving it
		inside := sample(at + (hi-at)/256)
		if inside.Y >= best.Y {
			return best
		}
		best = inside
	}
	best, _ = scalar.Minimize(cost, left, best, right, 1e-3)
	return best
}

// Abandoned returns, from the start law, the discounted time for which the first
// part lies failed if it is never replaced. The model must have a discount.
func (p *Problem) Abandoned() float64 {
	time := 1 / p.model.DiscountRate
	s := p.whole.space
	for k, weight := range weights(4 * leastTerms) {
		s.Resolvent(p.whole.between, p.whole.shifted(p.chain.Generator(), p.exponent(k)))
		for e, z := range p.whole.between {
			time -= p.model.Start[e/p.n] * real(weight*z)
		}
	}
	return time
}
