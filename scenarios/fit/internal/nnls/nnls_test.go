package nnls

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// A convex problem's answer is the one point that meets Kuhn and Tucker's conditions.
func TestSolveIsOptimal(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	zeros := 0
	for range 500 {
		n := 1 + rng.IntN(12)
		x, b, units := mat.NewDense(n, n+2, nil), make([]float64, n), make([]float64, n)
		for i := range n {
			units[i] = math.Pow(10, 12*rng.Float64()-6)
			b[i] = units[i] * rng.NormFloat64()
			for j := range n + 2 {
				x.Set(i, j, units[i]*(1+rng.NormFloat64()))
			}
		}
		var a mat.SymDense
		a.SymOuterK(1, x)
		answer, ok := Solve(&a, b)
		if !ok {
			t.Fatalf("no answer for %v, %v", a, b)
		}
		var product mat.VecDense
		product.MulVec(&a, mat.NewVecDense(n, answer))
		for i, v := range answer {
			if slope := (product.AtVec(i) - b[i]) / units[i]; v < 0 || slope < -1e-8 || v > 0 && slope > 1e-8 {
				t.Fatalf("entry %d is %g with slope %g", i, v, slope)
			}
			if v == 0 {
				zeros++
			}
		}
	}
	if zeros < 500 {
		t.Errorf("only %d constraints were active", zeros)
	}
}

func TestInverseMarksWhatIsUnseen(t *testing.T) {
	inverse := Inverse(mat.NewSymDense(4, []float64{1, 2, 0, 0, 2, 4, 0, 0, 0, 0, 8, 0, 0, 0, 0, 0}))
	if inverse.At(0, 0) < 1e10 || math.Abs(inverse.At(2, 2)-0.125) > 1e-9 || inverse.At(3, 3) != 0 {
		t.Errorf("got %v", mat.Formatted(inverse))
	}
}
