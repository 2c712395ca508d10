package study

import (
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/floats"

	"wearsim/mdp"
	"wearsim/mdp/exact"
	"wearsim/scenarios"
)

// bent is a solution whose values rise a little too fast with the wear.
type bent struct {
	*exact.Solution
	limit float64
}

func (b bent) At(wear float64) []float64 {
	values := b.Solution.At(wear)
	floats.Scale(1+1e-4*wear/b.limit, values)
	return values
}

func TestResidual(t *testing.T) {
	files, _ := filepath.Glob("../../scenarios/awkward/*.yaml")
	for _, file := range append(files, "example1", "example3", "../../scenarios/plant.yaml") {
		s, err := scenarios.Load(file)
		if err != nil {
			t.Fatal(err)
		}
		for convention := range 4 {
			s.Model.Timing, s.Model.Basis = mdp.Timing(convention/2), mdp.Basis(convention%2)
			if _, err := s.Model.Checked(); err != nil {
				continue // too few inspections for coupled timing
			}
			best, err := exact.Solve(s.Model)
			if err != nil {
				t.Fatal(err)
			}
			if check := checkResidual(s.Model, best, best, nil); !check.Passed {
				t.Errorf("%s, convention %d: %+v", file, convention, check)
			}
			if check := checkResidual(s.Model, bent{best, s.Model.WearLimit}, best, nil); check.Passed {
				t.Errorf("%s, convention %d: bent values pass: %+v", file, convention, check)
			}
		}
	}
}

// The exact value of another policy solves the equation for waiting, but does
// not take the cheaper choice.
func TestResidualOfAnotherPolicy(t *testing.T) {
	s, err := scenarios.Load("example4")
	if err != nil {
		t.Fatal(err)
	}
	other, err := exact.Evaluate(s.Model, []float64{0.8, 0.8, 0.8})
	if err != nil {
		t.Fatal(err)
	}
	if check := checkResidual(s.Model, other, other, nil); check.Passed {
		t.Errorf("a constant limit passes as optimal: %+v", check)
	}
}
