package main

import (
	"context"
	"fmt"
	"slices"
	"time"

	"wearsim/scenarios"
	"wearsim/sim"
	"wearsim/sim/study"
)

// wearAndAge is the rule of ownPolicies, in Go.
type wearAndAge struct{}

func (wearAndAge) Replace(_ int, wear, age float64) bool { return wear+0.5*age >= 0.7 }

// ownPolicies times one policy as a typed rule and as Go, in this process and on one core.
func (b *bench) ownPolicies() error {
	s, err := scenarios.Load("example1")
	if err != nil {
		return err
	}
	const rule = "rule=wear + 0.5*age >= 0.7"
	var medians []float64
	for _, o := range []study.CompareOptions{
		{Policies: []string{"optimal", rule}},
		{Policies: []string{"optimal"}, Own: []study.OwnPolicy{{Name: "Go", Policy: wearAndAge{}}}},
	} {
		var times []float64
		for seed := range b.repeats {
			o.Options = sim.Options{Precision: 2e-4, Seed: uint64(seed + 1), Workers: 1}
			start := time.Now()
			if _, err := study.Compare(context.Background(), s, o); err != nil {
				return err
			}
			times = append(times, time.Since(start).Seconds())
		}
		slices.Sort(times)
		medians = append(medians, times[len(times)/2])
	}
	fmt.Printf("On Example 1 at ±0.02%%, beside `optimal`, `%s` takes %s s, and the same policy in Go %s s: a ratio of %.2f.\n",
		rule, brief(medians[0]), brief(medians[1]), medians[0]/medians[1])
	return nil
}
