// Package particle estimates a cost from weighted lives that advance together:
// sequential Monte Carlo with survival weighting and systematic resampling, and
// array-RQMC if the lives are sorted (L'Ecuyer, Lécot and Tuffin, Operations
// Research 56(4), 2008).
package particle

import (
	"errors"

	"wearsim/mdp"
	"wearsim/policy"
)

// ErrTooLong is wrapped by the error for a life of too many events.
var ErrTooLong = errors.New("too long to simulate")

// negligibleDiscount ends a life that has met no cost.
const negligibleDiscount = 1e-290

// Task is one cost to estimate.
type Task struct {
	Model *mdp.Model
	// Wear is that of the first part.
	Wear float64
	// Replaces is the policy. It is WearLimits and AgeLimit, unless Custom is set.
	Replaces   func(state int, wear, age float64) bool
	WearLimits []float64
	AgeLimit   float64
	Custom     policy.Policy
	// Rest holds, for each state, the wear below which a part is never replaced.
	Rest []float64
	// WorstFailure bounds the mean cost of one failure.
	WorstFailure float64
}

// Pool holds the settings and the workers' memory that a run's samplers share.
type Pool struct {
	Key            Key
	Sorted         bool
	Workers, Slots int
	// Aim is how much further than it must a sampler tries to shrink its error.
	Aim float64
	// MoreBatches says how many batches to add, to shrink an error by the factor excess.
	MoreBatches func(batches int, excess float64) int

	populations []*population
}

// Sample is an estimate of a cost, without the fees of the inspections.
type Sample struct {
	Mean float64
	// Sums holds, for each slot, the summed deviations of its share of the Batches.
	Sums    []float64
	Batches int
	// Unseen is a standard error that the slots cannot show.
	Unseen float64
}
