package wear

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/stat"
)

// The errors of increments are not independent. Neighbours share a reading's
// noise, a part can wear faster than its fellows all its life, and parts in one
// environment share whatever it did between two snapshots. So the increments
// are laid out in cells, by group of parts and by block of time, and only cells
// that differ in both are taken to be independent.
const (
	maxGroups = 50 // more are folded together, which keeps them independent
	maxBlocks = 30
	// FewestClusters is the number of groups or blocks below which their
	// scatter says little.
	FewestClusters = 4
)

type clusters struct {
	groups, blocks int
	periods        float64  // how many mean increments fit end to end in the log
	cell           []uint16 // of each increment: group*blocks + block
}

func newClusters(parts []Part, increments []Increment) clusters {
	// A block should be long beside an increment, or many would straddle two.
	var middles []float64
	length := 0.0
	for n := 0; n < len(increments); n += len(increments)/4999 + 1 {
		from, to := increments[n].span(parts)
		middles, length = append(middles, from+(to-from)/2), length+to-from
	}
	slices.Sort(middles)
	length /= float64(len(middles))
	lengths := (middles[len(middles)-1]-middles[0])/length + 1
	want := int(min(max(lengths/3, min(lengths+0.5, 8)), maxBlocks))
	var edges []float64
	for b := 1; b < want; b++ {
		if edge := middles[b*len(middles)/want]; edge > middles[0] {
			edges = append(edges, edge)
		}
	}
	edges = slices.Compact(edges)

	c := clusters{blocks: len(edges) + 1, periods: lengths, cell: make([]uint16, len(increments))}
	groups := map[int]int{}
	part, group := int32(-1), 0
	for n, inc := range increments {
		if inc.Part != part {
			var known bool
			part = inc.Part
			if group, known = groups[parts[part].Group]; !known {
				group = len(groups) % maxGroups
				groups[parts[part].Group] = group
			}
		}
		from, to := inc.span(parts)
		block := sort.Search(len(edges), func(b int) bool { return edges[b] > from+(to-from)/2 })
		c.cell[n] = uint16(group*c.blocks + block)
	}
	c.groups = min(len(groups), maxGroups)
	return c
}

// A partition gathers the cells into clusters.
type partition struct {
	size int
	of   func(cell int) int
}

func (c clusters) byGroup() partition {
	return partition{c.groups, func(cell int) int { return cell / c.blocks }}
}

func (c clusters) byBlock() partition {
	return partition{c.blocks, func(cell int) int { return cell % c.blocks }}
}

func (c clusters) byCell() partition {
	return partition{c.groups * c.blocks, func(cell int) int { return cell }}
}

// sign returns the sign of a sum over the cells, or 0 unless it is beyond
// chance both by group and by block, wherever there are enough of those.
func (c clusters) sign(cells []float64, confidence float64) int {
	sign := 0
	for _, p := range []partition{c.byGroup(), c.byBlock()} {
		if p.size < FewestClusters {
			continue
		}
		sums := make([]float64, p.size)
		for cell, x := range cells {
			sums[p.of(cell)] += x
		}
		mean, sd := stat.MeanStdDev(sums, nil)
		if !(math.Abs(mean) > student(float64(p.size-1), confidence)*sd/math.Sqrt(float64(p.size))) {
			return 0
		}
		sign = int(math.Copysign(1, mean))
	}
	return sign
}
