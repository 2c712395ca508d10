package particle

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"wearsim/mdp"
)

// Jumps says where the environment goes when it takes a step: by P = I + Q/q
// with coupled timing, and to another state in proportion to Q with
// independent timing.
type Jumps struct {
	// The steps from state i are list[first[i]:first[i+1]], in order of the wear
	// rate that they lead to, so that nearby random numbers have like effects.
	first []int32
	list  []jump
	// guide[i<<guideBits + b] is the first step from i that random bits with
	// the leading bits b can pick.
	guide []int32
}

type jump struct {
	// upTo is the greatest value of 64 random bits that picks this step.
	upTo uint64
	// chance is the step's true chance, and ratio is that over the chance of picking it.
	chance, ratio float64
	to            int
}

const guideBits = 7

// NewJumps returns the model's steps. With a reserve above 0 the rare ones are
// picked more often than they happen: each about as often as if that share of
// the picks were spread evenly.
func NewJumps(m *mdp.Model, reserve float64) *Jumps {
	t := &Jumps{first: make([]int32, m.Size()+1), guide: make([]int32, m.Size()<<guideBits)}
	for i := range m.Size() {
		steps := stepsFrom(m, i)
		slices.SortStableFunc(steps, func(a, b jump) int { return cmp.Compare(m.WearRates[a.to], m.WearRates[b.to]) })
		least, total := reserve/float64(len(steps)), 1.0
		for _, step := range steps {
			total += max(least-step.chance, 0)
		}
		sum := 0.0
		for k := range steps {
			picked := max(steps[k].chance, least) / total
			sum += picked
			steps[k].ratio = steps[k].chance / picked
			steps[k].upTo = math.MaxUint64
			if k < len(steps)-1 && sum < 1 {
				steps[k].upTo = uint64(sum * 0x1p64)
			}
		}
		t.list = append(t.list, steps...)
		t.first[i+1] = int32(len(t.list))

		at := t.first[i]
		for b := range 1 << guideBits {
			for t.list[at].upTo < uint64(b)<<(64-guideBits) {
				at++
			}
			t.guide[i<<guideBits+b] = at
		}
	}
	return t
}

func stepsFrom(m *mdp.Model, i int) []jump {
	exit := m.ExitRate(i)
	total := exit
	if m.Timing == mdp.Coupled {
		total = max(exit, m.InspectionRate)
	}
	if exit == 0 {
		return []jump{{chance: 1, to: i}}
	}
	var steps []jump
	for j, rate := range m.Generator[i] {
		if j == i {
			rate = total - exit
		}
		if rate > 0 {
			steps = append(steps, jump{chance: rate / total, to: j})
		}
	}
	return steps
}

// from returns the steps that can follow state i.
func (t *Jumps) from(i int) []jump { return t.list[t.first[i]:t.first[i+1]] }

// pick returns the place in list of the step from state i that the bits choose.
func (t *Jumps) pick(i int, bits uint64) int32 {
	at := t.guide[i<<guideBits+int(bits>>(64-guideBits))]
	for t.list[at].upTo < bits {
		at++
	}
	return at
}

// Next returns the state that the bits choose after state i.
func (t *Jumps) Next(i int, bits uint64) int { return t.list[t.pick(i, bits)].to }

// overPeriod returns, for each state, the law of the state at the end of a
// period that ends at the given rate. Drawing it instead would miss a rare state
// in which a failure is dear.
func (t *Jumps) overPeriod(m *mdp.Model, rate float64) [][]jump {
	if m.Timing == mdp.Independent {
		laws := make([][]jump, m.Size())
		for i, row := range LawsAtRate(m, rate) {
			for j, chance := range row {
				if chance > 0 {
					laws[i] = append(laws[i], jump{to: j, chance: chance})
				}
			}
		}
		return laws
	}
	laws := make([][]jump, m.Size())
	for i := range laws {
		laws[i] = t.from(i)
	}
	return laws
}

// LawsAtRate returns, for each state, the law of the state after an exponential
// time with the given rate: a row of rate·(rate·I − Q)⁻¹.
func LawsAtRate(m *mdp.Model, rate float64) [][]float64 {
	n := m.Size()
	laws := make([][]float64, n)
	law := mat.NewDense(n, n, slices.Concat(m.Generator...))
	law.Scale(-1/rate, law)
	for i := range n {
		law.Set(i, i, 1+law.At(i, i))
	}
	// The matrix is diagonally dominant. It is ill-conditioned only if that time
	// holds far more moves than a life or a path may have, and such a model is refused.
	_ = law.Inverse(law)
	for i := range laws {
		laws[i] = law.RawRowView(i)
		for j, chance := range laws[i] {
			if !(chance > 1e-100) {
				laws[i][j] = 0
			}
		}
	}
	return laws
}
