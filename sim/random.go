package sim

import (
	"encoding/binary"

	//lint:ignore SA1019 The version is pinned, so that a seed keeps its stream for good.
	"golang.org/x/exp/rand"

	"wearsim/sim/internal/splitmix"
)

// purpose keeps apart the random numbers of different uses of one seed.
type purpose uint64

const (
	scoring purpose = iota
	piloting
	tuning
	tracing
)

// key names a stream of random numbers.
type key uint64

func keyOf(seed uint64, use purpose) key {
	return key(splitmix.Mix(seed + splitmix.Golden)).child(int(use))
}

// child returns the name of the n-th stream below k.
func (k key) child(n int) key {
	return key(splitmix.Mix(uint64(k) ^ splitmix.Mix(uint64(n)*splitmix.Golden+splitmix.Golden)))
}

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
func (s *stream) uniform() float64 { return splitmix.Unit(s.bits()) }
