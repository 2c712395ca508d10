package markov

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"wearsim/scenarios/fit/internal/nnls"
)

const (
	// fastest bounds a rate times a short step. A snapshot has forgotten all but
	// e⁻¹² of such a move, so the search loses nothing by stopping there.
	fastest = 12
	// settled is the gain in log-likelihood that is not worth a further step: it
	// moves a rate by a five-hundredth of its standard error.
	settled = 2e-6
)

// maxIterations is far more than a well-posed search needs, which is 5 to 20.
// It is lower where a step is dear, so that a crawl along a ridge ends.
func (p *pairs) maxIterations() int {
	work := float64(len(p.bands)) * math.Pow(float64(p.m), 6)
	return int(min(max(3e10/work, 25), 300))
}

// maximize climbs from q to the most likely rates ≥ 0, by Fisher scoring with
// Levenberg and Marquardt's damping. Each step solves its quadratic model under
// the constraints, so rates reach zero exactly and can leave it again. No
// matrix logarithm is taken, so none need exist.
func (p *pairs) maximize(ctx context.Context, q, exposure []float64) (best []float64, converged bool, err error) {
	m := p.m
	ceiling := fastest / p.shortStep()
	c := newChain(m, q)
	height := p.logLikelihood(c)
	damping := 0.01
	for range p.maxIterations() {
		if err := ctx.Err(); err != nil {
			return nil, false, err
		}
		g := p.gradient(c)
		var cells []int
		for _, cell := range rateCells(m, exposure) {
			if (q[cell] > 0 || g[cell] > 0) && (q[cell] < ceiling || g[cell] < 0) {
				cells = append(cells, cell)
			}
		}
		if len(cells) == 0 {
			return q, true, nil
		}
		info := p.information(c, cells, exposure, (*band).mean)
		for {
			if damping > 1e9 { // no step gains: what is left is rounding
				return q, true, nil
			}
			next, promised := p.step(q, g, info, cells, exposure, damping, ceiling)
			if next == nil {
				damping *= 10
				continue
			}
			nextChain := newChain(m, next)
			gain := p.logLikelihood(nextChain) - height
			if !(gain > 0) {
				if math.Abs(promised) < settled/100 {
					return q, true, nil
				}
				damping *= 10
				continue
			}
			q, c, height = next, nextChain, height+gain
			// A small gain under heavy damping may only mean a long flat ridge.
			if gain < settled && promised < settled && (damping < 1e-7 || gain < settled/1000) {
				return q, true, nil
			}
			if gain > promised/2 {
				damping = max(damping/10, 1e-12)
			} else if gain < promised/4 {
				damping *= 3
			}
			break
		}
	}
	return q, false, nil
}

// step returns the next rates and the gain that the quadratic model promises
// for them, or nil if it needs more damping. The damping is a share of the
// information that a log of every change would hold, so that a heavily damped
// step points where the EM algorithm's would.
func (p *pairs) step(q, g []float64, info *mat.SymDense, cells []int, exposure []float64, damping, ceiling float64) ([]float64, float64) {
	n := len(cells)
	damped := mat.NewSymDense(n, nil)
	damped.CopySym(info)
	now := mat.NewVecDense(n, nil)
	for k, cell := range cells {
		time := exposure[cell/p.m]
		damped.SetSym(k, k, info.At(k, k)*(1+1e-12)+damping*time/(q[cell]+1/time))
		now.SetVec(k, q[cell])
	}
	b := make([]float64, n)
	mat.NewVecDense(n, b).MulVec(damped, now)
	for k, cell := range cells {
		b[k] += g[cell]
	}
	x, ok := nnls.Solve(damped, b)
	if !ok {
		return nil, 0
	}
	// Shorten the step as a whole, to keep its direction: it must stop at the
	// ceiling, and not leap onto the plateau where all fast chains look alike.
	share := 1.0
	for k, cell := range cells {
		limit := min(ceiling, q[cell]+exitRate(p.m, q, cell/p.m)+1/exposure[cell/p.m])
		if x[k] > limit && q[cell] < ceiling {
			share = min(share, (limit-q[cell])/(x[k]-q[cell]))
		}
	}
	next, move, promised := slices.Clone(q), mat.NewVecDense(n, nil), 0.0
	for k, cell := range cells {
		if next[cell] = share*x[k] + (1-share)*q[cell]; next[cell] > ceiling*(1-1e-9) {
			next[cell] = ceiling
		}
		move.SetVec(k, next[cell]-q[cell])
		promised += g[cell] * move.AtVec(k)
	}
	return next, promised - mat.Inner(move, info, move)/2
}

// rateCells lists the cells off the diagonal, in the rows that the log speaks of.
func rateCells(m int, exposure []float64) []int {
	var cells []int
	for cell := range m * m {
		if cell/m != cell%m && exposure[cell/m] > 0 {
			cells = append(cells, cell)
		}
	}
	return cells
}

// divergent reports the states whose rates the likelihood would send to
// infinity: those at the ceiling, and any set of the fastest states that can
// trade places twice as fast at no loss.
func (p *pairs) divergent(q []float64) []bool {
	m, short := p.m, p.shortStep()
	runaway := make([]bool, m)
	for cell, rate := range q {
		if rate >= fastest/short {
			runaway[cell/m], runaway[cell%m] = true, true
		}
	}
	byExit := make([]int, m)
	for i := range byExit {
		byExit[i] = i
	}
	slices.SortStableFunc(byExit, func(i, j int) int { return cmp.Compare(exitRate(m, q, j), exitRate(m, q, i)) })
	height := p.logLikelihood(newChain(m, q))
	for size := 2; size <= m; size++ {
		faster, top := slices.Clone(q), 0.0
		for _, i := range byExit[:size] {
			for _, j := range byExit[:size] {
				faster[i*m+j] *= 2
				top = max(top, q[i*m+j])
			}
		}
		if top*short > 1 && p.logLikelihood(newChain(m, faster)) > height-1e-3 {
			for _, i := range byExit[:size] {
				runaway[i] = true
			}
		}
	}
	return runaway
}
