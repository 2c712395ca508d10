package sim

import (
	"encoding/binary"

	//lint:ignore SA1019 The version is pinned, so that a seed keeps its stream for good.
	"golang.org/x/exp/rand"
)

// purpose keeps apart the random numbers of different uses of one seed.
type purpose uint64

const (
	scoring purpose = iota
	piloting
	tuning
	tracing
)

// golden is 2⁶⁴ divided by the golden ratio.
const golden = 0x9e3779b97f4a7c15

// mix scrambles the bits of x one to one. The constants are those of SplitMix64.
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// key names a stream of random numbers.
type key uint64

func keyOf(seed uint64, use purpose) key { return key(mix(seed + golden)).child(int(use)) }

// child returns the name of the n-th stream below k.
func (k key) child(n int) key { return key(mix(uint64(k) ^ mix(uint64(n)*golden+golden))) }

// stream is a source of random numbers.
type stream struct{ source rand.PCGSource }

// reset moves to the start of the stream that k names. The source's own Seed
// does not mix, and gives correlated streams for similar seeds.
func (s *stream) reset(k key) {
	var state [16]byte
	binary.BigEndian.PutUint64(state[:8], uint64(k.child(0)))
	binary.BigEndian.PutUint64(state[8:], uint64(k.child(1)))
	_ = s.source.UnmarshalBinary(state[:]) // fails only on fewer than 16 bytes
}

func (s *stream) bits() uint64 { return s.source.Uint64() }

// uniform returns a number strictly between 0 and 1.
func (s *stream) uniform() float64 { return unit(s.bits()) }

// unit maps 64 bits to a number strictly between 0 and 1.
func unit(bits uint64) float64 { return float64(int64(bits>>11|1)) * 0x1p-53 }
