package ensemble

import (
	"math"
	"slices"

	"wearsim/mdp"
)

// The cells of parts that are not just working. The others follow, in an order
// in which a life never goes back.
const (
	newCell = iota
	failedCell
	outgoingCell
	// firstCell holds the first part at time 0, if that is worn.
	firstCell
	workingCells
)

// grid cuts the plane of wear and age into cells. The node of state i and cell
// c has the number c·states + i.
type grid struct {
	wear, age axis
	states    int32
	// ages is the number of cells along the age.
	ages int32
	// middles is by cell.
	middles []part
	// order lists the cells so that a life never goes back.
	order []int32
}

// axis is cut at bounds, which rise from 0 and end with +Inf.
type axis struct {
	bounds []float64
	// middles holds a typical number of each cell.
	middles []float64
	// shortcut[int(x·scale)] is the cell of x, or one below it.
	shortcut []int16
	scale    float64
}

// layout says how many equal cells a grid begins with along each axis. Its most
// nodes bound the time and the memory of the guide.
type layout struct{ wears, ages, mostNodes int }

// A large sample of a policy that looks at the age repays the fine layout, since the
// cost is far from linear in a cell of the usual one.
var usualLayout, fineLayout = layout{12, 4, 2400}, layout{24, 12, 6000}

// newAxis returns an axis whose numbers mostly lie below top, or no more than
// the share past beyond the last cut.
func newAxis(cuts []float64, top, past float64) axis {
	bounds := append(slices.Clone(cuts), 0, math.Inf(1))
	slices.Sort(bounds)
	a := axis{bounds: slices.Compact(bounds)}
	for k := range a.cells() {
		high := a.bounds[k+1]
		if k+1 == a.cells() {
			high = max(top, a.bounds[k]*(1+past))
		}
		a.middles = append(a.middles, (a.bounds[k]+high)/2)
	}
	a.shortcut = make([]int16, min(64*a.cells(), 4096))
	if top > 0 {
		a.scale = float64(len(a.shortcut)) / top
	}
	cell := int32(0)
	for k := 1; k < len(a.shortcut) && top > 0; k++ {
		for a.bounds[cell+1]*a.scale*(1+1e-9) < float64(k) {
			cell++
		}
		a.shortcut[k] = int16(cell)
	}
	return a
}

func (a *axis) cells() int { return len(a.bounds) - 1 }

func (a *axis) cell(x float64) int32 {
	cell := int32(a.shortcut[int(lesser(x*a.scale, float64(len(a.shortcut)-1)))])
	for x >= a.bounds[cell+1] {
		cell++
	}
	return cell
}

// newGrid returns equal cells, which are also cut at the policy's limits if
// there is room for that.
func newGrid(d *dynamics, l layout) *grid {
	room := l.mostCells(d)
	var wears, ages []float64
	if d.ageScale > 0 && room >= 2*(l.ages+1) {
		for k := 1; k <= l.ages; k++ {
			ages = append(ages, d.ageScale*float64(k)/float64(l.ages)*(1-mdp.Slack))
		}
		room /= l.ages + 1
	}
	equal := min(l.wears, room)
	for k := 1; k < equal; k++ {
		wears = append(wears, d.limit*float64(k)/float64(equal))
	}
	// A short life needs cells of its own, and so does each change in the policy.
	low, high := math.Inf(1), 0.0
	for _, s := range d.states {
		if s.wearLimit > leastWear*d.limit && s.wearLimit < d.limit {
			low, high = min(low, s.wearLimit*(1-mdp.Slack)), max(high, s.wearLimit*(1-mdp.Slack))
		}
	}
	if high > 0 && room > equal+4 {
		if wears = append(wears, low, high); high < d.limit/3 {
			wears = append(wears, high/3, 2*high/3)
		}
	}
	return gridAt(d, wears, ages)
}

func (l layout) mostCells(d *dynamics) int {
	const mostFlows = 1e6 // each node may have one to each cell
	return max(min(l.mostNodes/len(d.states), int(math.Sqrt(mostFlows/float64(len(d.states)))))-workingCells, 2)
}

func gridAt(d *dynamics, wears, ages []float64) *grid {
	g := &grid{wear: newAxis(wears, d.limit, 0), age: newAxis(ages, d.ageScale, 0.3), states: int32(len(d.states))}
	g.ages = int32(g.age.cells())
	g.middles = make([]part, workingCells, g.cells())
	for _, wear := range g.wear.middles {
		for _, age := range g.age.middles {
			g.middles = append(g.middles, part{wear: wear, age: age})
		}
	}
	g.order = []int32{newCell}
	for cell := firstCell; cell < g.cells(); cell++ {
		g.order = append(g.order, int32(cell))
	}
	g.order = append(g.order, failedCell, outgoingCell)
	return g
}

func (g *grid) cells() int { return workingCells + g.wear.cells()*g.age.cells() }

func (g *grid) nodes() int { return g.cells() * int(g.states) }

// cell returns that of a working part.
func (g *grid) cell(wear, age float64) int32 {
	return workingCells + g.wear.cell(wear)*g.ages + g.age.cell(age)
}

// pool returns the number of the pool in which children of a kind wait at a node.
func (g *grid) pool(cell, state int32, k kind) int32 { return 2*(cell*g.states+state) + int32(k) }

// span is a range of numbers.
type span struct{ low, high float64 }

func (s span) width() float64 { return s.high - s.low }

// place returns the numbers of a working cell along the two axes.
func (g *grid) place(cell int32) (wear, age int32) {
	return (cell - workingCells) / g.ages, (cell - workingCells) % g.ages
}

// spans returns the wears and the ages of a working cell.
func (g *grid) spans(cell int32) (wear, age span) {
	w, a := g.place(cell)
	return span{g.wear.bounds[w], g.wear.bounds[w+1]}, span{g.age.bounds[a], g.age.bounds[a+1]}
}

// steepest is the greatest ratio of the importance in neighbouring cells that
// is left alone. Within a node, parents are picked by their weight alone.
const steepest = 2.2

// refined returns the grid with the cells split across which the importance
// rises steeply, or nil if there are none or there is no room for more.
func (g *grid) refined(d *dynamics, l layout, prior tally, guide *guide) *grid {
	// No part weighs more than a launch, so what lies far below its cost cannot matter.
	typical := guide.total / guide.lives
	rise := func(from, to int32) float64 {
		most := 0.0
		for i := range g.states {
			here, next := from*g.states+i, to*g.states+i
			if len(prior[here].onward) < 2 && !(to == failedCell && prior[here].risk > 0) { // no part goes on
				continue
			}
			importance, risk := guide.importance[next], guide.risk[next]
			if to == failedCell {
				importance, risk = d.states[i].reactive, d.states[i].reactive
			}
			most = max(most, importance/max(guide.importance[here], 1e-4*typical), risk/max(guide.risk[here], 0.01*guide.importance[here], 1e-4*typical))
		}
		return most
	}
	wearRises, ageRises := make([]float64, g.wear.cells()), make([]float64, g.ages)
	for cell := int32(workingCells); cell < int32(g.cells()); cell++ {
		w, a := g.place(cell)
		next := cell + g.ages
		if next >= int32(g.cells()) {
			next = failedCell
		}
		wearRises[w] = max(wearRises[w], rise(cell, next))
		if a+1 < g.ages {
			ageRises[a] = max(ageRises[a], rise(cell, cell+1))
		}
	}
	finer := gridAt(d, g.wear.split(wearRises, d.limit), g.age.split(ageRises, d.ageScale))
	if finer.cells() == g.cells() || finer.cells()-workingCells > l.mostCells(d) {
		return nil
	}
	return finer
}

// split returns the cuts with each steep cell halved.
func (a *axis) split(rises []float64, top float64) []float64 {
	cuts := slices.Clone(a.bounds)
	for k, rise := range rises {
		if rise > steepest {
			cuts = append(cuts, (a.bounds[k]+min(a.bounds[k+1], top))/2)
		}
	}
	return cuts
}

// lesser and greater are min and max for numbers that are not NaN, and faster.
func lesser(a, b float64) float64 {
	if b < a {
		return b
	}
	return a
}

func greater(a, b float64) float64 {
	if b > a {
		return b
	}
	return a
}
