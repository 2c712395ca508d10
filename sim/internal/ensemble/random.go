package ensemble

import (
	"math"

	"wearsim/sim/internal/splitmix"
	"wearsim/sim/internal/vector"
)

// stream is the generator SplitMix64.
type stream uint64

func (s *stream) bits() uint64 {
	*s += splitmix.Golden
	return splitmix.Mix(uint64(*s))
}

func (s *stream) uniform() float64 { return splitmix.Unit(s.bits()) }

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

// fold maps u to 1 − |2u − 1|, which keeps its law, and makes any function of it
// continuous where a lattice wraps round.
func fold(u float64) float64 { return 1 - math.Abs(2*u-1) }
