package ensemble

import (
	"math"
	"slices"
)

// On a schedule with next to no scatter, a good policy may leave a dear failure only a
// narrow way: a move to a faster state, right after a visit that barely kept the part.
// Cells of wear do not tell such lives from the rest. So lives are also told apart by
// their level of danger, which counts the wear rates at which they would fail before
// their visit. Each level gets parents of its own, and a step that may lower a part's
// level always has a child that keeps it.

const (
	// Scatter up to sharpScatter of the wear limit is next to none.
	sharpScatter = 1e-2
	// A failure is dear if it costs so many times a node's importance.
	dearFailure = 10
	mostLevels  = 8
)

// danger holds the levels.
type danger struct {
	// rates falls. A part at level k would fail at the first k of them.
	rates []float64
	// stakes roughly bounds the mean cost of that, by level and then by state.
	stakes []float64
}

// sharp reports that a hair's breadth of chance can decide whether a part fails before its visit.
func (d *dynamics) sharp() bool {
	return d.scheduled && len(d.states) > 1 && d.scatter <= sharpScatter*d.limit
}

func (d *dynamics) findDanger() (all danger) {
	n := len(d.states)
	if all.stakes = make([]float64, n); !d.sharp() {
		return all
	}
	rates := slices.Compact(slices.Sorted(slices.Values(d.Model.Wear().Rates)))
	downtime := d.worstFailure - slices.Max(d.Model.ReactiveCost)
	for k := len(rates) - 1; k >= 0 && rates[k] > 0; k -= 1 + (len(rates)-1)/mostLevels {
		stakes := make([]float64, n)
		for range min(n, mostLevels) {
			for i, s := range d.states {
				if stakes[i] = s.reactive + downtime; s.rate >= rates[k] {
					continue
				}
				mean := 0.0
				for _, m := range s.moves {
					if int(m.to) != i {
						mean += m.chance * stakes[m.to]
					}
				}
				stakes[i] = mean * min(s.exit*d.interval(int32(i), d.almostWorn), 1)
			}
		}
		all.rates, all.stakes = append(all.rates, rates[k]), append(all.stakes, stakes...)
	}
	return all
}

// inDanger reports that a node's lives are to be told apart by their levels.
func (p *population) inDanger(node int32) bool {
	return p.danger.rates != nil && !p.waiting() && p.worstFailure > dearFailure*p.importance[node]
}

// level returns a working part's level, and the wear that it may safely gain.
func (d *dynamics) level(at part) (level int, room float64) {
	room = d.limit - at.wear
	if d.scatter > 0 {
		room -= 2 * math.Sqrt(d.scatter*room)
	}
	for level < len(d.danger.rates) && d.danger.rates[level]*at.left >= room {
		level++
	}
	return level, room
}

// window returns the time within which a part must move to keep its level, or 0 if that is no matter.
func (p *population) window(at part) float64 {
	level, room := p.level(at)
	if level == 0 || p.danger.rates[level-1] <= p.here.rate {
		return 0
	}
	rate := p.danger.rates[level-1]
	return (rate*at.left - room) / (rate - p.here.rate)
}

// admitByLevel admits the children of each level apart.
func (p *population) admitByLevel(children []child, state int32, k kind) {
	for level := 0; len(children) > 0; level++ {
		rest := 0
		for c := range children {
			if own, _ := p.level(children[c].part); own <= level {
				children[rest], children[c] = children[c], children[rest]
				rest++
			}
		}
		if rest > 0 {
			p.admit(children[:rest], state, k, int32(level))
		}
		children = children[rest:]
	}
}
