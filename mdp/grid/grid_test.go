package grid_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"wearsim/mdp"
	"wearsim/mdp/exact"
	"wearsim/mdp/grid"
	"wearsim/mdp/internal/testmodel"
	"wearsim/scenarios"
)

func load(t testing.TB, name string, set ...string) *mdp.Model {
	t.Helper()
	s, err := scenarios.Load("../../scenarios/"+name+".yaml", set...)
	if err != nil {
		t.Fatal(err)
	}
	return s.Model
}

func solve(t testing.TB, m *mdp.Model, points int) *grid.Solution {
	t.Helper()
	s, err := grid.Solve(t.Context(), m, points)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func solveExactly(t testing.TB, m *mdp.Model) *exact.Solution {
	t.Helper()
	s, err := exact.Solve(m)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func distance(a, b []float64) float64 { return floats.Distance(a, b, math.Inf(1)) }

func TestAtThePapersSizes(t *testing.T) {
	for _, c := range []struct {
		name   string
		points int
		want   float64
	}{{"example1", 8300, 78.801016}, {"example3", 4000, 0.682585}} {
		if got := solve(t, load(t, c.name), c.points).Values[0]; math.Abs(got-c.want) > 1e-6 {
			t.Errorf("%s: V_1(0) = %.7f, want %.6f", c.name, got, c.want)
		}
	}
}

// The values must satisfy the paper's equations as written, with every rectangle.
func TestRecurrenceIsTheSumOfRectangles(t *testing.T) {
	const points = 25
	m := load(t, "example4")
	s := solve(t, m, points)
	q, lambda, cell := m.InspectionRate, m.DiscountFactor(), m.WearLimit/points
	for i, rates := range m.Generator {
		next := func(wear float64) float64 { return s.At(wear)[i] + floats.Dot(rates, s.At(wear))/q }
		for k := range points {
			rate := q / m.WearRates[i]
			tail, area, sum := math.Exp(-rate*cell*float64(points-k)), 0.0, 0.0
			for l := range points - k {
				rectangle := cell * rate * math.Exp(-rate*cell*float64(l))
				area += rectangle
				sum += rectangle * next(cell*float64(k+l))
			}
			want := min(m.PreventiveCost[i]+lambda*next(0), lambda*((1-tail)*sum/area+tail*next(m.WearLimit)))
			if got := s.At(cell * float64(k))[i]; math.Abs(got-want) > 1e-7 {
				t.Fatalf("V_%d at point %d is %.9f, want %.9f", i, k, got, want)
			}
		}
	}
}

// The error is of order 1/points, so extrapolating from two grids removes most of it.
func TestConvergesToTheExactSolution(t *testing.T) {
	for seed := range uint64(40) {
		m := testmodel.Random(rand.New(rand.NewPCG(seed, 2)), testmodel.Kind{States: 4})
		want, coarse, fine := solveExactly(t, m), solve(t, m, 1000), solve(t, m, 2000)
		for _, wear := range []float64{0, m.WearLimit / 5} {
			scale := slices.Max(want.At(wear))
			extrapolated := fine.At(wear)
			floats.Scale(2, extrapolated)
			floats.Sub(extrapolated, coarse.At(wear))
			before, after := distance(fine.At(wear), want.At(wear)), distance(extrapolated, want.At(wear))
			if before > 0.1*scale || after > 0.1*before+1e-6*scale {
				t.Errorf("seed %d, wear %g: the error in %g is %g, and %g after extrapolating", seed, wear, scale, before, after)
			}
		}
		if d := distance(fine.Thresholds, want.Thresholds); d > 0.005*m.WearLimit {
			t.Errorf("seed %d: thresholds %v, want %v", seed, fine.Thresholds, want.Thresholds)
		}
	}
}

func TestRefine(t *testing.T) {
	m := load(t, "example3")
	var changes []float64
	s, err := grid.Refine(t.Context(), m, 0, func(s *grid.Solution, change float64) {
		changes = append(changes, change)
		if s.Points != 100*len(changes) {
			t.Errorf("grid %d has %d points", len(changes), s.Points)
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	last := len(changes) - 1
	if s.Points != 5300 || !math.IsInf(changes[0], 1) || changes[last] > 1e-4 || slices.Min(changes[:last]) <= 1e-4 {
		t.Errorf("stopped at %d points after the changes %v", s.Points, changes)
	}
	if d := distance(s.Values, solve(t, m, s.Points).Values); d > 1e-8 {
		t.Errorf("starting from the coarser grid moved the answer by %g", d)
	}
}

func TestRefusals(t *testing.T) {
	for field, set := range map[string]string{
		"costs.inspection": "1", "costs.downtime": "1", "costs.preventive": "[1,2,3]", "costs.reactive": "[7,8,9]", "replacement": "immediate",
	} {
		_, err := grid.Solve(t.Context(), load(t, "example4", field+"="+set), 10)
		if fault, ok := errors.AsType[*mdp.FieldError](err); !ok || fault.Field != field {
			t.Errorf("%s gave %v", field, err)
		}
	}
	refused := func(want string) func(*grid.Solution, error) {
		return func(_ *grid.Solution, err error) {
			t.Helper()
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got error %v, want one with %q", err, want)
			}
		}
	}
	ctx, m := t.Context(), load(t, "example1")
	refused("discount factor of 0.999999")(grid.Solve(ctx, load(t, "awkward/patient"), 100))
	refused("discount factor of 0.999999")(grid.Refine(ctx, load(t, "awkward/patient"), 0, nil))
	refused("at 300 points")(grid.Refine(ctx, load(t, "awkward/other-units"), 0, nil))
	refused("0 points")(grid.Solve(ctx, m, 0))
	refused("-1 points")(grid.Refine(ctx, m, -1, nil))
	refused("too large")(grid.Solve(ctx, m, math.MaxInt))
	refused("too long")(grid.Solve(ctx, m, 2_400_000))
}

func TestStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := grid.Refine(ctx, load(t, "example4"), 0, func(*grid.Solution, float64) { cancel() })
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got error %v", err)
	}
}

// BenchmarkAgainstExact reports each method's time, and its relative error in V_1(0).
func BenchmarkAgainstExact(b *testing.B) {
	for _, name := range []string{"example1", "example3"} {
		m := load(b, name)
		want := solveExactly(b, m).Cost
		b.Run(name+"/exact", func(b *testing.B) {
			for b.Loop() {
				solveExactly(b, m)
			}
		})
		run := func(label string, method func() (*grid.Solution, error)) {
			b.Run(name+"/"+label, func(b *testing.B) {
				for b.Loop() {
					s, err := method()
					if err != nil {
						b.Fatal(err)
					}
					b.ReportMetric(1-s.Cost/want, "error")
					b.ReportMetric(float64(s.Points), "points")
					b.ReportMetric(float64(s.Iterations), "sweeps")
				}
			})
		}
		for _, points := range []int{100, 1000, 10_000} {
			run(fmt.Sprint("points=", points), func() (*grid.Solution, error) { return grid.Solve(b.Context(), m, points) })
		}
		run("refined", func() (*grid.Solution, error) { return grid.Refine(b.Context(), m, 0, nil) })
	}
}
