package exact

import (
	"slices"

	"wearsim/mdp"
	"wearsim/mdp/exact/internal/annuity"
	"wearsim/mdp/exact/internal/mmatrix"
)

// system is a model in the form that all four conventions share, with the unit
// of time chosen so that each row of A sums to 1. Each row of B then sums to λ.
// It is read-only.
type system struct {
	model *mdp.Model
	n     int
	// links holds the places of Q's rates. For each, move is the entry of −A
	// (a change of state between inspections) and jump is that of B (a change
	// at an inspection). stay is the diagonal of B.
	links            mmatrix.Rows
	move, jump, stay []float64
	// killing is the sum of each row of A − B, which is 1−λ: a discount is a rate
	// at which the chain is killed.
	killing float64
	// wear holds the wear rates in the new unit of time.
	wear []float64
	// idle reports that some state has no wear.
	idle bool
	// spared is nil but in the long run, where it marks the states from which no wear
	// can come. Waiting is free there, but with no discount it ties with replacing later.
	spared []bool
	// layer is the width of the thinnest boundary layer: the shortest
	// distance in wear over which U can change much.
	layer float64

	pattern               *mmatrix.Pattern
	solveWork, factorWork float64
	// period solves with A.
	period *mmatrix.Sparse
	// failure is H c2, or c2 if failures are evident, and downtime is d A⁻¹ H 1.
	failure  []float64
	downtime float64
	// fees is what all inspections cost. No policy changes it.
	fees float64
	// worth turns a value into the model's criterion. The long run is computed with
	// a vanishing discount, under which a value is the cost of a period over that discount.
	worth float64
}

// newSystem takes a checked model.
func newSystem(m *mdp.Model) *system {
	inspections, criterion := m.Inspections(), m.Criterion()
	q, lambda := inspections.Rate, criterion.Factor
	unit := q
	if criterion.Basis == mdp.PerTime {
		unit += criterion.Rate
	}
	s := &system{
		model: m, n: m.Size(), links: mmatrix.Rows{Start: []int{0}},
		killing:  criterion.Complement,
		downtime: m.DowntimeCost * lambda / unit, fees: m.InspectionCost * q / criterion.Rate, worth: 1,
	}
	if criterion.LongRun {
		s.killing, s.fees, s.worth = mmatrix.Vanishing, m.InspectionCost*q, mmatrix.Vanishing*q
		s.spared = annuity.Spared(m)
	}
	for i, row := range m.Generator {
		stay := lambda
		for j, rate := range row {
			if j == i || rate == 0 {
				continue
			}
			move, jump := rate/unit, 0.0
			if inspections.Timing == mdp.Coupled {
				move, jump = 0, lambda*rate/q
			}
			s.links.Column = append(s.links.Column, j)
			s.move, s.jump = append(s.move, move), append(s.jump, jump)
		}
		if inspections.Timing == mdp.Coupled {
			stay *= max(0, q+row[i]) / q
		}
		s.links.Start = append(s.links.Start, len(s.links.Column))
		s.stay = append(s.stay, stay)
		s.wear = append(s.wear, m.Wear().Rates[i]/unit)
	}
	s.plan()
	s.period = mmatrix.NewSparse(s.pattern)
	s.period.Factor(s.move, s.filled(1))
	s.failure = slices.Clone(m.ReactiveCost)
	if !s.evident() {
		s.applyH(s.failure, m.ReactiveCost)
	}
	return s
}

// plan fills in what passes need to know about the rates.
func (s *system) plan() {
	s.layer = s.model.WearLimit
	for i, wear := range s.wear {
		out := s.killing + s.stay[i]
		for e := s.links.Start[i]; e < s.links.Start[i+1]; e++ {
			out += s.move[e] + s.jump[e]
		}
		if wear == 0 {
			s.idle = true
		} else {
			s.layer = min(s.layer, wear/out)
		}
	}
	s.pattern = mmatrix.NewPattern(s.links)
	s.solveWork, s.factorWork = float64(s.pattern.SolveWork()), float64(s.pattern.FactorWork())
}

func (s *system) filled(x float64) []float64 { return slices.Repeat([]float64{x}, s.n) }

func (s *system) immediate() bool { return s.model.Replacement == mdp.Immediate }

func (s *system) evident() bool { return s.model.Failure == mdp.Evident }

// applyH sets to = H x, where H = A⁻¹B discounts over one period.
func (s *system) applyH(to, x []float64) {
	for i := range to {
		to[i] = s.stay[i] * x[i]
		for e := s.links.Start[i]; e < s.links.Start[i+1]; e++ {
			to[i] += s.jump[e] * x[s.links.Column[e]]
		}
	}
	s.period.Solve(to)
}

// addAnnuity adds (A − B) v to annuity. Taking differences first keeps the digits
// when v is huge and nearly level.
func (s *system) addAnnuity(annuity, v []float64) {
	for i := range annuity {
		sum := s.killing * v[i]
		for e := s.links.Start[i]; e < s.links.Start[i+1]; e++ {
			sum += (s.move[e] + s.jump[e]) * (v[i] - v[s.links.Column[e]])
		}
		annuity[i] += sum
	}
}

// resolvent returns the factors of A − B, which turn an annuity into its value.
func (s *system) resolvent() *mmatrix.Sparse {
	rates := slices.Clone(s.move)
	for e, jump := range s.jump {
		rates[e] += jump
	}
	factors := mmatrix.NewSparse(s.pattern)
	factors.Factor(rates, s.filled(s.killing))
	return factors
}

// atRest returns the factors of the system that holds the wearing states fixed
// and solves the rows of A − B for the idle ones. It describes a part that has
// no wear yet, when such a part is never replaced.
func (s *system) atRest() *mmatrix.Sparse {
	rates, slack := make([]float64, len(s.move)), s.filled(1)
	for i, wear := range s.wear {
		if wear > 0 {
			continue
		}
		slack[i] = s.killing
		for e := s.links.Start[i]; e < s.links.Start[i+1]; e++ {
			rates[e] = s.move[e] + s.jump[e]
		}
	}
	factors := mmatrix.NewSparse(s.pattern)
	factors.Factor(rates, slack)
	return factors
}

// onePeriod returns the system with B = 0, which looks no further than the
// next inspection.
func (s *system) onePeriod() *system {
	c := *s
	c.jump, c.stay, c.killing = make([]float64, len(s.jump)), s.filled(0), 1
	c.spared = nil
	return &c
}
