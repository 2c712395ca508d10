package markov

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Memory says whether a log's past tells more about its future than the chain allows.
type Memory struct {
	// Score is the strongest of a few tests, each about standard normal under the
	// chain. It is positive if the log returns to the states of its recent past,
	// and negative if it avoids them.
	Score float64
	// Lags holds the state's autocorrelation at rising lags.
	Lags []Lag
}

// Lag is the state's autocorrelation over a span of time, in the log and in the chain.
type Lag struct{ Time, Observed, Fitted float64 }

// TestMemory tests the log against the fitted chain. Ordered states are
// correlated by their rank, and others by how often they agree beyond chance.
func (f *Fit) TestMemory(log []Series, ordered bool, o Options) Memory {
	m := o.States
	total, moves := floats.Sum(f.Exposure), 0.0
	for i, time := range f.Exposure {
		moves += time * exitRate(m, f.Q, i)
	}
	if moves == 0 {
		return Memory{}
	}
	stay := total / moves
	if o.EveryChange {
		log = snapshots(log, stay/2)
	}
	steps, span := 0.0, 0.0
	for _, s := range log {
		steps += float64(len(s.Times) - 1)
		span += s.Times[len(s.Times)-1] - s.Times[0]
	}
	if steps == 0 {
		return Memory{}
	}
	table := NewTable(m, f.Q)
	share := slices.Clone(f.Exposure)
	floats.Scale(1/total, share)
	return Memory{
		Score: pastScore(log, table, share, max(stay, span/steps)) / math.Sqrt(o.Copies),
		Lags:  autocorrelations(log, table, similarity(share, ordered), max(stay/4, span/steps), int(steps)),
	}
}

// snapshots reads a log of every change at even steps.
func snapshots(log []Series, step float64) []Series {
	var out []Series
	for _, s := range log {
		var run Series
		flush := func() {
			if len(run.Times) > 1 {
				out = append(out, run)
			}
			run = Series{}
		}
		origin, tick := s.Times[0], 0.0
		for n := 1; n < len(s.Times); n++ {
			if s.States[n-1] == Unknown {
				flush()
				origin, tick = s.Times[n], 0
				continue
			}
			for ; tick*step < s.Times[n]-origin; tick++ {
				run.Times, run.States = append(run.Times, tick*step), append(run.States, s.States[n-1])
			}
		}
		flush()
	}
	return out
}

// windows are the lengths of the past that are tried, in mean stays.
var windows = [...]float64{1, 4, 16}

// pastScore correlates the innovation of each step, 1{next = k} − P_ik, with the
// share of the recent past spent in k. Under the chain the products are
// martingale differences at any spacing, so their sum over the root of their
// sum of squares is standard normal. Centring the past on its mean in the
// current state removes what estimating Q has already absorbed.
func pastScore(log []Series, table *Table, share []float64, stay float64) float64 {
	m := len(share)
	past := make([]float64, len(windows)*m)
	walk := func(visit func(i, j int, step float64)) {
		for _, s := range log {
			for w := range windows {
				copy(past[w*m:], share)
			}
			for n := 1; n < len(s.Times); n++ {
				i, step := int(s.States[n-1]), s.Times[n]-s.Times[n-1]
				visit(i, int(s.States[n]), step)
				for w, length := range windows {
					keep := length * stay / (length*stay + step)
					for k := w * m; k < (w+1)*m; k++ {
						past[k] = past[k]*keep + 1e-30 // denormal numbers are slow
					}
					past[w*m+i] += 1 - keep
				}
			}
		}
	}

	centre, starts := make([]float64, m*len(past)), make([]float64, m)
	walk(func(i, _ int, _ float64) {
		floats.Add(centre[i*len(past):][:len(past)], past)
		starts[i]++
	})
	for i, n := range starts {
		floats.Scale(1/max(n, 1), centre[i*len(past):][:len(past)])
	}

	var sum, squares, predicted [len(windows)]float64
	law := make([]float64, m)
	walk(func(i, j int, step float64) {
		table.Row(i, step, law)
		for w := range windows {
			recent, usual := past[w*m:][:m], centre[i*len(past)+w*m:][:m]
			mean, second := 0.0, 0.0
			for k, p := range law {
				z := recent[k] - usual[k]
				mean, second = mean+p*z, second+p*z*z
			}
			term := recent[j] - usual[j] - mean
			sum[w], squares[w], predicted[w] = sum[w]+term, squares[w]+term*term, predicted[w]+second-mean*mean
		}
	})
	score := 0.0
	for w := range windows {
		// With few moves either measure of the variance can be small by chance.
		if variance := max(squares[w], predicted[w]); variance > 1e-12 {
			if z := sum[w] / math.Sqrt(variance); math.Abs(z) > math.Abs(score) {
				score = z
			}
		}
	}
	return score
}

// similarity returns the matrix whose mean over pairs of states is their correlation.
func similarity(share []float64, ordered bool) []float64 {
	m := len(share)
	mean := 0.0
	for i, p := range share {
		mean += p * float64(i)
	}
	s, variance := make([]float64, m*m), 0.0
	for i := range m {
		for j := range m {
			if ordered {
				s[i*m+j] = (float64(i) - mean) * (float64(j) - mean)
			} else if s[i*m+j] = floats.Dot(share, share) - share[i] - share[j]; i == j {
				s[i*m+j]++
			}
		}
		variance += share[i] * s[i*m+i]
	}
	if variance > 0 {
		floats.Scale(1/variance, s)
	}
	return s
}

// autocorrelations pairs readings with the first one a lag later, at round lags
// from the shortest up, for as long as half of the readings have such a partner.
func autocorrelations(log []Series, table *Table, similar []float64, shortest float64, steps int) []Lag {
	const enough = 20000 // pairs for each lag; they give two digits
	m := table.chain.m
	stride := steps/enough + 1
	law := make([]float64, m)
	var lags []Lag
	for decade := math.Floor(math.Log10(shortest)); ; decade++ {
		for _, digit := range []float64{1, 2, 3, 5} {
			lag := Lag{Time: digit * math.Pow(10, decade)}
			if lag.Time < 0.7*shortest {
				continue
			}
			pairs, n := 0, 0
			for _, s := range log {
				for ; n < len(s.Times); n += stride {
					later, _ := slices.BinarySearch(s.Times[n+1:], s.Times[n]+lag.Time*(1-1e-6))
					if later += n + 1; later < len(s.Times) {
						i := int(s.States[n])
						table.Row(i, s.Times[later]-s.Times[n], law)
						lag.Observed += similar[i*m+int(s.States[later])]
						lag.Fitted += floats.Dot(similar[i*m:][:m], law)
						pairs++
					}
				}
				n -= len(s.Times)
			}
			if pairs == 0 || 2*pairs*stride < steps || len(lags) == 12 {
				return lags
			}
			lag.Observed /= float64(pairs)
			lag.Fitted /= float64(pairs)
			lags = append(lags, lag)
		}
	}
}
