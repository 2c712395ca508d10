package markov

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// leastChance stands in for a probability that underflows, as that of staying
// put through a very long step can.
const leastChance = 1e-250

// logLikelihood returns Σ log P_ij(step) over the pairs.
func (p *pairs) logLikelihood(c *chain) float64 {
	prob := make([]float64, p.m*p.m)
	sum := 0.0
	for _, b := range p.bands {
		for _, n := range b.nodes {
			c.at(n.step, prob)
			for cell, count := range n.counts {
				if count != 0 {
					sum += count * math.Log(max(prob[cell], leastChance))
				}
			}
		}
	}
	return sum
}

// gradient returns the log-likelihood's derivative in each rate q_ab, from
//
//	∂P_ij(t)/∂q_ab = ∫₀ᵗ P_ia(s) (P_bj(t−s) − P_aj(t−s)) ds.
func (p *pairs) gradient(c *chain) []float64 {
	m := p.m
	matrix := func() []float64 { return make([]float64, m*m) }
	prob, ratio, half, whole, sum := matrix(), matrix(), matrix(), matrix(), matrix()
	for _, b := range p.bands {
		for _, n := range b.nodes {
			c.at(n.step, prob)
			for cell, count := range n.counts {
				ratio[cell%m*m+cell/m] = count / max(prob[cell], leastChance) // transposed
			}
			c.convolve(n.step, func(weight float64, before, after []float64) {
				multiply(m, half, ratio, before)
				multiply(m, whole, after, half)
				floats.AddScaled(sum, weight, whole)
			})
		}
	}
	g := matrix()
	for a := range m {
		for b := range m {
			g[a*m+b] = sum[b*m+a] - sum[a*m+a]
		}
	}
	return g
}

// information returns Fisher's expected information about the rates in the
// given cells (Kalbfleisch and Lawless, 1985). exposure is the time in each state,
// and stepsOf gives the steps that stand for a band.
func (p *pairs) information(c *chain, cells []int, exposure []float64, stepsOf func(*band) []float64) *mat.SymDense {
	m := p.m
	info := mat.NewSymDense(len(cells), nil)
	prob := make([]float64, m*m)
	kernel := make([]float64, m*m*m*m) // ∫ P_ia(s) P_bj(t−s) ds, at ((i*m+a)*m+b)*m+j
	slopes := mat.NewDense(len(cells), m*m, nil)
	scale := make([]float64, m*m)
	for _, b := range p.bands {
		steps := stepsOf(b)
		for _, step := range steps {
			c.at(step, prob)
			clear(kernel)
			c.convolve(step, func(weight float64, before, after []float64) {
				for cell, v := range before {
					floats.AddScaled(kernel[cell*m*m:][:m*m], weight*v, after)
				}
			})
			for i := range m {
				starts := rowSum(m, b.counts, i) / float64(len(steps))
				for j := range m {
					scale[i*m+j] = 0
					if starts > 0 {
						// A move that the chain forbids would carry infinite information.
						floor := 1e-3 * min(step/exposure[i], 1)
						scale[i*m+j] = math.Sqrt(starts / max(prob[i*m+j], floor))
					}
				}
			}
			for k, cell := range cells {
				from, to, row := cell/m, cell%m, slopes.RawRowView(k)
				for i := range m {
					gain, loss := kernel[((i*m+from)*m+to)*m:], kernel[((i*m+from)*m+from)*m:]
					for j := range m {
						row[i*m+j] = (gain[j] - loss[j]) * scale[i*m+j]
					}
				}
			}
			info.SymRankK(info, 1, slopes)
		}
	}
	return info
}

// expected returns the counts that the chain predicts in a band, given the
// states that its pairs start from.
func (p *pairs) expected(c *chain, b *band) []float64 {
	m := p.m
	prob, sum := make([]float64, m*m), make([]float64, m*m)
	for _, n := range b.nodes {
		c.at(n.step, prob)
		for i := range m {
			floats.AddScaled(sum[i*m:][:m], rowSum(m, n.counts, i), prob[i*m:][:m])
		}
	}
	return sum
}
