package fit

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"wearsim/scenarios/fit/internal/markov"
)

// estimate fits the chain and the wear, of which either log may be nil.
func estimate(ctx context.Context, env *environment, w *wearFitter, o Options) (*Result, error) {
	r := &Result{Confidence: o.Confidence, Moves: []Move{}, Notes: []string{}, Warnings: []string{}}
	if env == nil {
		r.States = []State{{Name: "1", Share: 1, Visits: 1, Exit: newRate(0, 0, 0)}}
		if err := r.fitWear(w, false); err != nil {
			return nil, err
		}
		return r, ctx.Err()
	}
	m := len(env.names)
	options := markov.Options{States: m, EveryChange: o.EveryChange, Confidence: o.Confidence, Copies: env.copies}
	chain, err := markov.Estimate(ctx, env.series, options)
	if err != nil {
		return nil, err
	}
	memory := make(chan markov.Memory, 1)
	go func() { memory <- chain.TestMemory(env.series, env.reading != nil, options) }()

	r.Reading = env.reading
	visits, total := countVisits(env), floats.Sum(chain.Exposure)
	for i, name := range env.names {
		exit := newRate(floats.Sum(chain.Q[i*m:][:m]), chain.Low[i*m+i], chain.High[i*m+i])
		r.States = append(r.States, State{Name: name, Share: chain.Exposure[i] / total, Visits: visits[i], Exit: exit})
		for j, to := range env.names {
			if cell := i*m + j; j != i {
				r.Moves = append(r.Moves, Move{name, to, int(chain.Counts[cell]), newRate(chain.Q[cell], chain.Low[cell], chain.High[cell])})
			}
		}
	}
	if w != nil {
		w.env, w.chain = env, chain
		err = r.fitWear(w, o.EveryChange)
	}
	past := <-memory
	if err != nil {
		return nil, err
	}

	r.Environment = EnvironmentFit{
		Source: env.Source, EveryChange: o.EveryChange, Step: env.step, Gaps: env.gaps,
		LogLikelihood: chain.LogLikelihood, MemoryScore: past.Score, Autocorrelation: []Lag{},
	}
	for _, lag := range past.Lags {
		r.Environment.Autocorrelation = append(r.Environment.Autocorrelation, Lag(lag))
	}
	r.judgeChain(env, chain)
	return r, ctx.Err()
}

func newRate(value, low, high float64) Rate {
	if math.IsInf(high, 1) {
		return Rate{Value: value, Low: low}
	}
	return Rate{Value: value, Low: low, High: &high}
}

func countVisits(env *environment) []int {
	visits := make([]int, len(env.names))
	for _, s := range env.series {
		for n, state := range s.States {
			if state != markov.Unknown && (n == 0 || state != s.States[n-1]) {
				visits[state]++
			}
		}
	}
	return visits
}
