package markov

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"wearsim/scenarios/fit/internal/nnls"
)

// Options says how to read a log.
type Options struct {
	// States is the number of states.
	States int
	// EveryChange says that each state holds until the next row.
	EveryChange bool
	// Confidence is the intervals' level, in (0, 1).
	Confidence float64
	// Copies ≥ 1 is how many times the log repeats each independent row.
	Copies float64
}

// Fit is an estimated chain.
type Fit struct {
	// Q holds the rates off the diagonal, and zeros on it.
	Q []float64
	// Low and High bound each rate, and on the diagonal the state's exit rate.
	// High may be +Inf.
	Low, High []float64
	// Counts holds how often one row's state was followed by another's.
	Counts []float64
	// Exposure is the time in each state, where a state holds until the next row.
	Exposure      []float64
	LogLikelihood float64
	// Converged is false if the search ran out of steps.
	Converged bool
	// Divergent marks the states whose rates have no finite most likely value.
	Divergent []bool
	// TooFast marks the states left too quickly for the snapshots to bound how
	// quickly. It includes the divergent ones.
	TooFast []bool
	// Inexact reports even steps whose table of moves no generator reproduces:
	// its matrix logarithm is none.
	Inexact bool
	// Misfit is the share of snapshots that lie in another state than the chain
	// predicts from the one before. It is 0 if chance can explain them.
	Misfit float64
}

// Estimate returns the most likely chain. The log needs two rows of one series.
func Estimate(ctx context.Context, log []Series, o Options) (*Fit, error) {
	m := o.States
	f := &Fit{
		Q: make([]float64, m*m), Low: make([]float64, m*m), High: make([]float64, m*m), Counts: make([]float64, m*m),
		Exposure: make([]float64, m), Converged: true, Divergent: make([]bool, m), TooFast: make([]bool, m),
	}
	for _, s := range log {
		for n := 1; n < len(s.Times); n++ {
			if i, j := int(s.States[n-1]), int(s.States[n]); i != Unknown {
				f.Exposure[i] += s.Times[n] - s.Times[n-1]
				if j != Unknown {
					f.Counts[i*m+j]++
				}
			}
		}
	}
	cells := rateCells(m, f.Exposure)
	variance := make([]float64, m*m)
	for _, cell := range cells {
		i := cell / m
		f.Q[cell] = f.Counts[cell] / f.Exposure[i]
		variance[cell] = f.Q[cell] / f.Exposure[i]
		variance[i*m+i] += variance[cell]
		if f.Counts[cell] > 0 {
			f.LogLikelihood += f.Counts[cell] * (math.Log(f.Q[cell]) - 1)
		}
	}
	// Counts over time are the answer for a log of every change. For snapshots
	// they miss moves, and are where the search starts.
	if !o.EveryChange && len(cells) > 0 {
		p := newPairs(m, log)
		var err error
		if f.Q, f.Converged, err = p.maximize(ctx, f.Q, f.Exposure); err != nil {
			return nil, err
		}
		c := newChain(m, f.Q)
		f.LogLikelihood = p.logLikelihood(c)
		f.Divergent = p.divergent(f.Q)
		f.TooFast = slices.Clone(f.Divergent)
		f.Inexact = p.even() && saturated(m, f.Counts)-f.LogLikelihood > 1e-3
		f.Misfit = p.misfit(c, o.Copies)
		variance = p.variances(c, cells, f.Exposure)
	}
	for i := range m {
		f.boundRow(i, variance[i*m:][:m], o)
	}
	f.openFastRows(m)
	return f, nil
}

// Faster returns Q with each state's rates raised to the top of its exit
// rate's interval, but at most doubled.
func (f *Fit) Faster() []float64 {
	m, q := len(f.Exposure), slices.Clone(f.Q)
	for i := range m {
		if exit := exitRate(m, q, i); exit > 0 {
			floats.Scale(min(f.High[i*m+i]/exit, 2), q[i*m:][:m])
		}
	}
	return q
}

// openFastRows removes the upper limits that the snapshots cannot support. If a
// state may be left at any speed, so may those that often lead to it.
func (f *Fit) openFastRows(m int) {
	fast := slices.Clone(f.TooFast)
	for cell, rate := range f.Q {
		if i := cell / m; fast[cell%m] && rate > exitRate(m, f.Q, cell%m)/10 {
			f.TooFast[i] = true
		}
	}
	for cell := range f.Q {
		if f.TooFast[cell/m] {
			f.High[cell] = math.Inf(1)
		}
		if f.Divergent[cell/m] || fast[cell/m] && cell/m != cell%m {
			f.Low[cell] = 0
		}
	}
}

// variances returns each rate's variance, and each exit rate's on the diagonal.
// Rates that came out as zero count as estimated: they might not be zero.
func (p *pairs) variances(c *chain, cells []int, exposure []float64) []float64 {
	m := p.m
	info := p.information(c, cells, exposure, (*band).sketch)
	for k, cell := range cells { // so that no information means a huge variance
		info.SetSym(k, k, info.At(k, k)+1e-12*exposure[cell/m]*min(exposure[cell/m], 1/c.rate))
	}
	covariance := nnls.Inverse(info)
	variance := make([]float64, m*m)
	for k, cell := range cells {
		i := cell / m
		variance[cell] = covariance.At(k, k)
		for l, other := range cells {
			if other/m == i {
				variance[i*m+i] += covariance.At(k, l)
			}
		}
	}
	return variance
}

// boundRow sets the intervals of the rates out of state i.
//
// A rate is a count of moves over a time, so its variance grows with it. An
// interval of ± so many standard errors ignores that, and fails for rare moves.
// Here each estimate is treated as a shifted and scaled Poisson count with the
// same variance and the same growth, and gets Jeffreys' interval for that count.
func (f *Fit) boundRow(i int, variance []float64, o Options) {
	m := o.States
	if f.Exposure[i] == 0 {
		for j := range m {
			f.High[i*m+j] = math.Inf(1)
		}
		return
	}
	exit := exitRate(m, f.Q, i)
	// loss is the variance over what a log of every change would give. It grows
	// about exponentially with the rates, which adds to the growth upwards.
	loss := 1.0
	if exit > 0 {
		loss = max(1, variance[i]*f.Exposure[i]/exit)
		if loss > 4 && math.Sqrt(o.Copies*variance[i])/exit*math.Log(loss) > 0.5 {
			f.TooFast[i] = true
		}
	}
	down := o.Copies * loss / f.Exposure[i]
	up := down * (1 + 1.5*math.Log(loss))
	tail := (1 - o.Confidence) / 2
	for j := range m {
		rate, v := f.Q[i*m+j], o.Copies*max(variance[j], 0)
		if j == i {
			rate = exit
		}
		f.Low[i*m+j] = max(0, rate+min(0, poissonShift(v, down, tail)))
		f.High[i*m+j] = rate + max(0, poissonShift(v, up, 1-tail))
		if loss > 4 { // far from a count, and no longer sure to lean upwards
			f.Low[i*m+j] = min(f.Low[i*m+j], max(0, rate+distuv.UnitNormal.Quantile(tail)*math.Sqrt(v)))
		}
	}
}

// poissonShift returns how far the p-quantile of Jeffreys' posterior lies from
// an estimate that is a count times unit and has the given variance.
func poissonShift(variance, unit, p float64) float64 {
	count := variance / (unit * unit)
	if count > 1e4 { // the Cornish–Fisher expansion is exact enough, and quick
		z := distuv.UnitNormal.Quantile(p)
		return z*math.Sqrt(variance) + unit*(0.5+(z*z-1)/3)
	}
	return unit * (distuv.Gamma{Alpha: count + 0.5, Beta: 1}.Quantile(p) - count)
}

// saturated returns the log-likelihood of the table of moves under its own frequencies.
func saturated(m int, counts []float64) float64 {
	sum := 0.0
	for cell, n := range counts {
		if n > 0 {
			sum += n * math.Log(n/rowSum(m, counts, cell/m))
		}
	}
	return sum
}

// misfit holds the moves seen in each band of steps against those predicted,
// by Pearson's χ². It takes no degrees of freedom off, and so errs towards silence.
func (p *pairs) misfit(c *chain, copies float64) float64 {
	var chiSquare, cells, misplaced, total float64
	for _, b := range p.bands {
		expected := p.expected(c, b)
		for cell, e := range expected {
			if e >= 10*copies {
				miss := b.counts[cell] - e
				chiSquare += miss * miss / e / copies
				misplaced += math.Abs(miss) / 2
				cells++
			}
		}
		total += floats.Sum(b.counts)
	}
	if cells == 0 || (distuv.ChiSquared{K: cells}).Survival(chiSquare) > 1e-4 {
		return 0
	}
	return misplaced / total
}
