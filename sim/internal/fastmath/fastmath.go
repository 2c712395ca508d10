// Package fastmath has the exponential and the logarithm of the simulator's
// inner loops. They take only the arguments that arise there, and so can be
// table look-ups with a short series and no special cases.
package fastmath

import "math"

const (
	tableBits = 9
	tableSize = 1 << tableBits
)

var (
	// halves[k] is 2^(−k/tableSize).
	halves [tableSize]float64
	// middles[k] describes the middle c of the k-th part of [1, 2).
	middles [tableSize]struct{ inverse, log float64 }
)

func init() {
	for k := range tableSize {
		halves[k] = math.Exp2(-float64(k) / tableSize)
		middles[k].inverse = 1 / (1 + (float64(k)+0.5)/tableSize)
		middles[k].log = -math.Log(middles[k].inverse)
	}
}

// Decay returns exp(−x) and 1 − exp(−x) for x ≥ 0, each with a relative error
// below 1e-12. What is left after x = 700 counts as nothing.
func Decay(x float64) (left, gone float64) {
	if x > 700 {
		return 0, 1
	}
	k := int64(x*(tableSize/math.Ln2) + 0.5)
	r := float64(k)*(math.Ln2/tableSize) - x
	base := math.Float64frombits(math.Float64bits(halves[k&(tableSize-1)]) - uint64(k>>tableBits)<<52)
	square := r * r
	rest := base * (r + square*(0.5+r*(1.0/6)+square*(1.0/24)))
	return base + rest, 1 - base - rest
}

// Log returns the natural logarithm of x, for 1e-300 < x ≤ 1, with an absolute
// error below 1e-15 for each unit of its size.
func Log(x float64) float64 {
	bits := math.Float64bits(x)
	middle := &middles[bits>>(52-tableBits)&(tableSize-1)]
	r := math.Float64frombits(bits&(1<<52-1)|1023<<52)*middle.inverse - 1
	square := r * r
	return float64(int64(bits>>52)-1023)*math.Ln2 + middle.log + (r + square*(r*(1.0/3)-0.5-square*0.25))
}
