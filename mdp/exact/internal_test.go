package exact

import (
	"errors"
	"slices"
	"testing"

	"wearsim/mdp/internal/testmodel"
)

func stiffIteration(t *testing.T) *iteration {
	m := testmodel.Line(8)
	m.WearRates[2] = 1e-7
	m, err := m.Checked()
	if err != nil {
		t.Fatal(err)
	}
	return newIteration(newSystem(m))
}

func TestCurveThatOutgrowsItsRoom(t *testing.T) {
	it := stiffIteration(t)
	s, err := it.solution(it.filled(0), true)
	if err != nil {
		t.Fatal(err)
	}
	small := replay(it.system, it.lastAnnuity, s.thresholds, true, 1000)
	if small.pieces[len(small.pieces)-1].terms != nil {
		t.Fatal("the curve kept every series")
	}
	got, want := it.filled(0), it.filled(0)
	for k := range 200 {
		small.at(got, float64(k)/200)
		s.waiting(want, float64(k)/200)
		if !slices.Equal(got, want) {
			t.Fatalf("at wear %d/200: got %v, want %v", k, got, want)
		}
	}
}

func TestWorkLimitIsAnError(t *testing.T) {
	it := stiffIteration(t)
	it.work = maxWork - 1e4
	if _, err := it.solution(it.filled(0), true); !errors.Is(err, errWork) {
		t.Errorf("got error %v", err)
	}
}
