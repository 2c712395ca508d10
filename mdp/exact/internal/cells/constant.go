package cells

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"wearsim/mdp/exact/internal/scalar"
)

const (
	// scanCells is the grid on which all limits are scanned, at scanPoints even ones.
	scanCells  = 256
	scanPoints = 32
	// A dip of the scan is searched if it is among the lowest, and nearly as low as any.
	maxDips   = 3
	dipMargin = 0.03
	// maxSearchWork bounds the multiplications of a pass in that search.
	maxSearchWork = 3e7
)

// limitCosts values one limit after another on a grid, each from the last.
type limitCosts struct {
	*grid
	*newton
	tolerance float64
}

func (c limitCosts) of(limit float64) (float64, error) {
	pl := c.planOf(c.thresholdPolicy(slices.Repeat([]float64{limit}, c.n)))
	err := c.converge(c.grid, pl, nil, c.tolerance, false)
	return floats.Dot(c.model.Start, c.chain.Values(c.rho)), err
}

// BestConstant returns the cheapest limit for all states, for a model with one period.
func (p *Problem) BestConstant() (float64, error) {
	if !p.affords(scanCells) {
		return 0, p.errMemory()
	}
	psi := p.model.WearLimit
	coarse := limitCosts{p.newGrid(scanCells), p.newNewton(), 1e-5}
	var scan []scalar.Sample
	var starts []*newton
	for _, limit := range p.scanLimits() {
		cost, err := coarse.of(limit)
		if err != nil {
			return 0, err
		}
		scan, starts = append(scan, scalar.Sample{X: limit, Y: cost}), append(starts, coarse.clone())
	}

	cells := scanCells
	for more := true; more && p.affords(2*cells); {
		cells *= 2
		_, work := p.cost(2 * cells)
		more = work < maxSearchWork && (p.sharp && cells < 2*leastCells || p.limit/float64(cells) > p.meanGain()/4)
	}
	fine := limitCosts{grid: p.newGrid(cells), tolerance: valuing}
	dips := scalar.Dips(scan, maxDips)
	best := scalar.Sample{Y: math.Inf(1)}
	try := func(limit float64) (float64, error) {
		cost, err := fine.of(limit)
		// "Never" is tried last, and wins a tie.
		if cost < best.Y || limit == psi && cost <= best.Y*(1+10*valuing) {
			best = scalar.Sample{X: limit, Y: cost}
		}
		return cost, err
	}
	var edge, beside float64 // a cell's edge, and the minimum of a parabola through it
	near := func(k int) bool { return scan[k].Y <= scan[dips[0]].Y+dipMargin*math.Abs(scan[dips[0]].Y) }
	for _, k := range dips {
		if fine.newton = starts[k]; near(k) {
			edges, err := p.searchDip(try, scan, k, psi/float64(cells))
			if err != nil {
				return 0, err
			}
			if vertex := scalar.Vertex(edges[0], edges[1], edges[2]); edges[1].X == best.X && best.X < psi && edges[0].X < vertex && vertex < edges[2].X {
				edge, beside = best.X, vertex
			}
		}
	}
	if last := len(scan) - 1; near(last) {
		fine.newton = starts[last].clone()
		if _, err := try(psi); err != nil {
			return 0, err
		}
	}
	if !p.sharp && best.X == edge {
		return beside, nil
	}
	return best.X, nil
}

// meanGain returns a typical gain in a period.
func (p *Problem) meanGain() float64 {
	return floats.Sum(p.model.WearRates) / float64(p.n) * p.periods[0].length
}

// scanLimits returns rising limits from 0 to ψ, which are closer towards both ends.
func (p *Problem) scanLimits() []float64 {
	psi := p.model.WearLimit
	limits := p.breaks(0, psi, scanPoints)
	for k := range scanPoints + 1 {
		limits = append(limits, psi*float64(k)/scanPoints)
	}
	for cells := 2.0 * scanPoints; cells <= scanCells; cells *= 2 {
		limits = append(limits, psi/cells, psi-psi/cells)
	}
	slices.Sort(limits)
	return slices.Compact(limits)
}

// breaks returns the limits between lo and hi at which the cost jumps or bends: on
// and just above the wears that a run of atoms reaches, and one atom below ψ. Of
// more than most, it keeps those whose atoms are likeliest.
func (p *Problem) breaks(lo, hi float64, most int) (limits []float64) {
	var found []scalar.Sample
	add := func(limit, chance float64) {
		if lo < limit && limit < hi && !slices.ContainsFunc(found, func(s scalar.Sample) bool { return s.X == limit }) {
			found = append(found, scalar.Sample{X: limit, Y: chance})
		}
	}
	for _, step := range p.periods[0].steps {
		if step.gain == 0 {
			continue
		}
		stay := floats.Sum(step.chance)
		add(p.stated(p.limit-step.gain), stay)
		first := math.Floor(lo/step.gain) + 1
		for k := first; k < first+float64(most) && math.Pow(stay, k) > 1e-6; k++ {
			add(k*step.gain, math.Pow(stay, k))
			add(k*step.gain*(1+1e-6), math.Pow(stay, k))
		}
	}
	slices.SortStableFunc(found, func(a, b scalar.Sample) int { return cmp.Compare(b.Y, a.Y) })
	for _, s := range found[:min(len(found), most)] {
		limits = append(limits, s.X)
	}
	return limits
}

// searchDip tries the limits around scan[k]. Within a cell the cost is a straight
// line but for the atoms, so it searches the edges of cells, and returns the
// cheapest with its neighbours.
func (p *Problem) searchDip(try func(float64) (float64, error), scan []scalar.Sample, k int, cell float64) (edges [3]scalar.Sample, err error) {
	psi := p.model.WearLimit
	if _, err := try(scan[k].X); err != nil || k == 0 {
		return edges, err
	}
	cells := math.Round(psi / cell)
	atEdge := func(edge float64) (float64, error) { return try(min(edge*cell, psi)) }
	sample := func(edge float64) (s scalar.Sample) {
		if s.X = max(1, min(math.Round(edge), cells)); err == nil {
			s.Y, err = atEdge(s.X)
		}
		return s
	}
	// The finer grid may move the minimum out of the scan's bracket.
	reach := max(scan[min(k+1, len(scan)-1)].X-scan[k].X, scan[k].X-scan[k-1].X, psi/scanCells) / cell
	best := sample(scan[k].X / cell)
	lo, hi := sample(best.X-reach), sample(best.X+reach)
	for ; err == nil && min(lo.Y, hi.Y) < best.Y*(1-10*valuing); reach *= 2 {
		if lo.Y < hi.Y {
			lo, best, hi = sample(lo.X-reach), lo, best
		} else {
			lo, best, hi = best, hi, sample(hi.X+reach)
		}
	}
	if err != nil {
		return edges, err
	}
	edges, err = scalar.MinimizeWhole(atEdge, lo, best, hi)
	if err != nil {
		return edges, err
	}
	for k := range edges {
		edges[k].X *= cell
	}
	// The atoms put teeth on the cost, and the lowest of those nearby may be lower still.
	centre, tooth := edges[1].X, 0.0
	for _, step := range p.periods[0].steps {
		tooth = max(tooth, step.gain)
	}
	for _, limit := range p.breaks(max(centre-1.5*tooth, centre-psi/8, 0), min(centre+1.5*tooth, centre+psi/8, psi), 12) {
		if _, err := try(limit); err != nil {
			return edges, err
		}
	}
	return edges, nil
}
