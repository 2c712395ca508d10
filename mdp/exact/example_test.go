package exact_test

import (
	"fmt"
	"log"

	"wearsim/mdp"
	"wearsim/mdp/exact"
)

func Example() {
	m := &mdp.Model{
		Generator:      [][]float64{{-6, 1, 5}, {3, -7, 4}, {2, 6, -8}},
		WearRates:      []float64{1, 1.5, 2},
		WearLimit:      1,
		InspectionRate: 10,
		PreventiveCost: []float64{3},
		ReactiveCost:   []float64{10},
		DiscountRate:   0.5 / 0.95,
	}
	best, err := exact.Solve(m)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("replace from a wear of %.4f, at a cost of %.4f\n", best.Thresholds, best.Cost)
	// Output: replace from a wear of [0.7624 0.6537 0.5542], at a cost of 10.5085
}
