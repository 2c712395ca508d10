package ensemble

import (
	"math"

	"wearsim/sim/internal/vector"
)

// golden is 2⁶⁴ divided by the golden ratio.
const golden = 0x9e3779b97f4a7c15

// stream is the generator SplitMix64 (Steele, Lea and Flood, OOPSLA 2014).
type stream uint64

func (s *stream) bits() uint64 {
	*s += golden
	return mix(uint64(*s))
}

func (s *stream) uniform() float64 { return unit(s.bits()) }

// gamma draws a variate of the given shape, by tries until one is accepted.
func (s *stream) gamma(shape float64) float64 {
	for {
		var variates, chances, weights [4]float64
		for k := range variates {
			variates[k], chances[k] = s.uniform(), s.uniform()
		}
		vector.Gamma(variates[:], chances[:], weights[:], []float64{shape, shape, shape, shape})
		for k, chance := range chances {
			if s.uniform() < chance {
				return variates[k]
			}
		}
	}
}

// mix scrambles the bits of x one to one.
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// unit maps 64 bits to a number strictly between 0 and 1.
func unit(bits uint64) float64 { return float64(int64(bits>>11|1)) * 0x1p-53 }

// fold maps u to 1 − |2u − 1|, which keeps its law, and makes any function of it
// continuous where a lattice wraps round.
func fold(u float64) float64 { return 1 - math.Abs(2*u-1) }
