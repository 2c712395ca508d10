package particle

//lint:ignore SA1019 The version is pinned, so that a seed keeps its stream for good.
import "golang.org/x/exp/rand"

// Key names a stream of random numbers, and has a tree of others below it.
type Key interface {
	Child(n int) Key
	Source() rand.PCGSource
}

type stream struct{ source rand.PCGSource }

func (s *stream) bits() uint64     { return s.source.Uint64() }
func (s *stream) uniform() float64 { return unit(s.bits()) }

// golden is 2⁶⁴ divided by the golden ratio.
const golden = 0x9e3779b97f4a7c15

// mix is the finalizer of SplitMix64.
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// unit maps 64 bits to a number strictly between 0 and 1.
func unit(bits uint64) float64 { return float64(int64(bits>>11|1)) * 0x1p-53 }

// points hands out the two random numbers of each particle's step: one picks
// the next state, and one the time until then. Each pair is uniform on the
// square, whatever came before, which is all that the mean depends on.
//
// In a sorted population the pairs are spread evenly. The particle of rank k picks
// its state by frac(kφ + shift), φ being the golden ratio. Those that pick the
// same step then take their times in turn from a second such sequence. Two
// nested sequences in one dimension are more even than one sequence in two.
//
// In an unsorted population they are independent, and go with the particle's name,
// so that a life meets the same numbers under every policy.
type points struct {
	sorted            bool
	forState, forTime uint64
	// turns holds the last point that each of jumps.list was given.
	turns []uint64
}

// shift draws the points of a new step.
func (p *points) shift(random *stream) { p.forState, p.forTime = random.bits(), random.bits() }

// rename gives a name of its own to each further copy of a particle.
func (s *population) rename(rank int, name uint32) uint32 {
	if s.points.sorted {
		return 0
	}
	if rank > 0 && s.parents[rank-1] == s.parents[rank] {
		return uint32(mix(uint64(rank)<<32 | uint64(name)))
	}
	return name
}

// state returns the bits that pick the step of the particle with this rank and name.
func (p *points) state(rank int, name uint32) uint64 {
	if p.sorted {
		return p.forState + uint64(rank)*golden
	}
	return mix(p.forState + uint64(name)*golden)
}

// time returns a number strictly between 0 and 1 for a particle that takes the
// given step. Folding it, u → 1 − |2u − 1|, makes the cost continuous where
// the sequence wraps round.
func (p *points) time(step int32, name uint32) float64 {
	var bits uint64
	if p.sorted {
		p.turns[step] += golden
		bits = p.forTime + p.turns[step]
	} else {
		bits = mix(p.forTime + uint64(name)*golden)
	}
	return unit(bits<<1 ^ uint64(int64(bits)>>63))
}
