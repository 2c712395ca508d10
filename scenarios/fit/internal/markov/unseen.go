package markov

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Unseen returns the variance, for each unit of time, that moves between the
// snapshots of a log give to the wear: that of ∫ rates dt over a step, given the
// states at both its ends.
func (f *Fit) Unseen(log []Series, rates []float64) float64 {
	var steps []float64
	for _, s := range log {
		for n := 1; n < len(s.Times); n += 1 + len(s.Times)/1000 {
			steps = append(steps, s.Times[n]-s.Times[n-1])
		}
	}
	slices.Sort(steps)
	const samples = 16
	var variance, time float64
	for k := range samples {
		step := steps[(2*k+1)*len(steps)/(2*samples)]
		variance, time = variance+f.unseenIn(step, rates), time+step
	}
	return variance / time
}

// Spread returns about the variance, for each unit of time, that the chain gives to the wear of a long time.
func (f *Fit) Spread(time float64, rates []float64) float64 { return f.unseenIn(time, rates) / time }

// unseenIn takes the first two moments of the integral from the exponential of one
// block matrix (Van Loan, "Computing integrals involving the matrix exponential", 1978).
func (f *Fit) unseenIn(step float64, rates []float64) float64 {
	m, scale := len(rates), floats.Max(rates)
	if scale == 0 {
		return 0
	}
	blocks := mat.NewDense(3*m, 3*m, nil)
	for b := range 3 {
		for i := range m {
			for j := range m {
				blocks.Set(b*m+i, b*m+j, f.Q[i*m+j]*step)
			}
			blocks.Set(b*m+i, b*m+i, -exitRate(m, f.Q, i)*step)
			if b < 2 {
				blocks.Set(b*m+i, (b+1)*m+i, rates[i]/scale)
			}
		}
	}
	if !(mat.Norm(blocks, 1) < 1e8) {
		return 0 // so many moves average out
	}
	var e mat.Dense
	e.Exp(blocks)
	variance := 0.0
	for i, time := range f.Exposure {
		for j := range m {
			if chance, mean := e.At(i, j), e.At(i, m+j); chance > 1e-12 {
				variance += time * (2*e.At(i, 2*m+j) - mean*mean/chance)
			}
		}
	}
	return max(variance, 0) / floats.Sum(f.Exposure) * (scale * step) * (scale * step)
}
