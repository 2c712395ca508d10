package ensemble

import "gonum.org/v1/gonum/mat"

// A life of thousands of moves averages its own weather, and resampling it at
// each would only take time. While no limit is within reach of a step, the weight
// falls by a factor that depends on the state alone, and a parent can coast: it
// takes plain steps, with one random number each, until it leaves its cell or meets
// an inspection that may matter. Its wear scatters only once, at the end.

const (
	// leastCoasted is the number of steps in a cell from which parents coast.
	leastCoasted = 20
	// Parents coast through a state that they come back to so often in a life,
	// and along a move that they make so often.
	oftenVisited, oftenMoved = 30, 3
	// A coasting parent sends a child along each rare move at its first step, and
	// then at one step in rareStride, with so many times the weight.
	rareStride = 32
	// longestCoast bounds the steps between two resamplings, and shortestCoast is
	// the least mean number until an inspection that is worth a coast.
	longestCoast, shortestCoast = 1 << 12, 4
	slotBits                    = 8
)

// coast holds the laws by which parents coast.
type coast struct {
	states []coastState
	// slots[i<<slotBits + b] is the state to which a number with the leading bits b
	// leads from state i, or −1 if that takes the other bits too.
	slots []int16
	// branches reports that some moves are rare.
	branches bool
}

type coastState struct {
	// common is nil if no parent coasts here. Its chances are running sums, as
	// shares of commonChance.
	common, rare []move
	commonChance float64
}

// newCoast returns nil if lives are too short, or each move needs a word from the policy.
func newCoast(d *dynamics, g *grid, steps float64) *coast {
	long := steps >= leastCoasted*float64(g.wear.cells()+g.age.cells())
	for i, s := range d.states {
		long = long || d.Intervals != nil && s.exit*d.interval(int32(i), d.almostWorn) >= 5*leastCoasted
	}
	if !long || d.coupled && !d.OnlyLimits {
		return nil
	}
	// The diagonal of (I − κP)⁻¹ counts the returns to a state within 1/(1 − κ) steps.
	n := len(d.states)
	visits := mat.NewDense(n, n, nil)
	for i, s := range d.states {
		visits.Set(i, i, 1)
		for _, m := range s.moves {
			visits.Set(i, int(m.to), visits.At(i, int(m.to))-(1-1/steps)*m.chance)
		}
	}
	if visits.Inverse(visits) != nil {
		return nil
	}

	c, used := &coast{states: make([]coastState, n), slots: make([]int16, n<<slotBits)}, false
	for i, s := range d.states {
		own := &c.states[i]
		if visits.At(i, i) < oftenVisited || s.ahead != nil || s.exit == 0 {
			continue
		}
		for _, m := range s.moves {
			if visits.At(i, i)*m.chance < oftenMoved && m.chance*float64(len(s.moves)) < 0.5 {
				own.rare, c.branches = append(own.rare, m), true
				continue
			}
			own.commonChance += m.chance
			own.common = append(own.common, move{m.to, own.commonChance})
		}
		for k := range own.common {
			own.common[k].chance /= own.commonChance
		}
		for b := range uint32(1 << slotBits) {
			first, last := own.next(b<<(32-slotBits)), own.next((b+1)<<(32-slotBits)-1)
			if first != last {
				first = -1
			}
			c.slots[i<<slotBits+int(b)] = int16(first)
		}
		used = true
	}
	if !used {
		return nil
	}
	return c
}

// next returns the state that 32 random bits pick.
func (s *coastState) next(bits uint32) int32 {
	k := 0
	for u := (float64(bits) + 0.5) * 0x1p-32; k+1 < len(s.common) && u >= s.common[k].chance; {
		k++
	}
	return s.common[k].to
}
