package ensemble

import "math"

// sorter is scratch space for a counting sort.
type sorter struct{ binOf, bins []int32 }

// sort copies children in the order of their wear or, where a second coordinate
// varies, along a path that snakes through the plane. It is a counting sort with
// about one child in a bin, and the order within a bin bears only on the variance.
func (p *population) sort(sorted, children []child) {
	n := int32(len(children))
	if n <= 2 {
		copy(sorted, children)
		return
	}
	// After the wear, the age matters most if the policy looks at it.
	aged := p.ageScale > 0
	second := func(c *child) float64 {
		if aged {
			return c.age
		}
		return c.left
	}
	left, right, bottom, top := math.Inf(1), 0.0, math.Inf(1), 0.0
	for k := range children {
		c := &children[k]
		left, right, bottom, top = lesser(left, c.wear), greater(right, c.wear), lesser(bottom, second(c)), greater(top, second(c))
	}
	width, height := right-left, top-bottom
	rows, columns := int32(1), n
	if height > 0 {
		if rows = n; width > 1e-9*p.limit {
			rows = int32(math.Sqrt(float64(n))) + 1
		}
		columns = (n + rows - 1) / rows
	}
	per := func(bins int32, extent float64) float64 {
		if extent < 1e-280 {
			return 0
		}
		return (1 - 1e-9) * float64(bins) / extent
	}
	perColumn, perRow := per(columns, width), per(rows, height)

	bins, binOf := zeroed(p.bins, int(rows*columns)), resized(p.binOf, len(children))
	for k := range binOf {
		c := &children[k]
		row := int32((second(c) - bottom) * perRow)
		backward := -(row & 1)
		bin := row*columns + (int32((c.wear-left)*perColumn) ^ backward) + columns&backward
		binOf[k] = bin
		bins[bin]++
	}
	sum := int32(0)
	for b, count := range bins {
		bins[b] = sum
		sum += count
	}
	for k, bin := range binOf {
		sorted[bins[bin]] = children[k]
		bins[bin]++
	}
	p.bins, p.binOf = bins, binOf
}
