package sim_test

import (
	"context"
	"fmt"
	"log"

	"wearsim/mdp"
	"wearsim/policy"
	"wearsim/sim"
)

// inCalmWeather replaces a worn part only in state 0.
type inCalmWeather struct{ wear float64 }

func (p inCalmWeather) Replace(state int, wear, _ float64) bool { return state == 0 && wear >= p.wear }

// Any type with a Replace method can be simulated.
func ExampleCosts() {
	model := &mdp.Model{
		Generator: [][]float64{{-1, 1}, {3, -3}}, WearRates: []float64{1, 2}, WearLimit: 1,
		InspectionRate: 10, PreventiveCost: []float64{3}, ReactiveCost: []float64{10}, DiscountRate: 0.5,
	}
	results, err := sim.Costs(context.Background(), model, sim.Options{}, inCalmWeather{0.6}, policy.RunToFailure{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("costs %.0f and saves %.0f\n", results[0].Cost.Mean, results[1].Gap(results[0]).Mean)
	// Output: costs 11 and saves 7
}
