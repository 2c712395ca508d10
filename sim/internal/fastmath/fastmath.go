// Package fastmath has the exponential and the logarithm of the simulator's
// inner loops. They take only the arguments that arise there, and so can be
// table look-ups with a short series. They take many at once, which lets the
// processor overlap their long chains of arithmetic.
package fastmath

import "math"

const (
	tableBits = 9
	tableSize = 1 << tableBits
)

var (
	// halves[k] holds the bits of 2^(−k/tableSize).
	halves [tableSize]uint64
	// middles[k] describes the middle c of the k-th part of [1, 2).
	middles [tableSize]struct{ inverse, log float64 }
)

func init() {
	for k := range tableSize {
		halves[k] = math.Float64bits(math.Exp2(-float64(k) / tableSize))
		middles[k].inverse = 1 / (1 + (float64(k)+0.5)/tableSize)
		middles[k].log = -math.Log(middles[k].inverse)
	}
}

// Adding rounder to a small number rounds it to an integer, which is then in
// the low bits of the sum.
const rounder = 0x1.8p52

// Decay replaces each x ≥ 0 by exp(−x), and puts 1 − exp(−x) into gone, each
// with a relative error below 1e-12. What is left after x = 700 counts as nothing.
func Decay(xs, gone []float64) {
	gone = gone[:len(xs)]
	for i, x := range xs {
		if x > 700 {
			xs[i], gone[i] = 0, 1
			continue
		}
		rounded := x*(tableSize/math.Ln2) + rounder
		k := uint64(uint32(math.Float64bits(rounded)))
		r := (rounded-rounder)*(math.Ln2/tableSize) - x
		base := math.Float64frombits(halves[k%tableSize] - k>>tableBits<<52)
		square := r * r
		rest := base * (r + square*(0.5+r*(1.0/6)+square*(1.0/24)))
		xs[i], gone[i] = base+rest, 1-base-rest
	}
}

// Truncated replaces each u in (0, 1) by −ln(1 − u·chance): that quantile of an
// Exp(1) variable, given that it lies in the range from 0 that has the chance.
// The absolute error is below 1e-14, and no result is negative.
func Truncated(us, chances []float64) {
	chances = chances[:len(us)]
	for i, u := range us {
		bits := math.Float64bits(1 - u*chances[i])
		middle := &middles[bits>>(52-tableBits)%tableSize]
		r := math.Float64frombits(bits&(1<<52-1)|1023<<52)*middle.inverse - 1
		exponent := math.Float64frombits(math.Float64bits(rounder)+bits>>52) - (rounder + 1023)
		square := r * r
		us[i] = math.Abs(exponent*math.Ln2 + middle.log + (r + square*(r*(1.0/3)-0.5-square*0.25)))
	}
}
