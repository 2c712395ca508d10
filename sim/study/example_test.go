package study_test

import (
	"context"
	"fmt"
	"log"

	"wearsim/scenarios"
	"wearsim/sim/study"
)

func Example() {
	scenario, err := scenarios.Load("example1")
	if err != nil {
		log.Fatal(err)
	}
	comparison, err := study.Compare(context.Background(), scenario, study.CompareOptions{})
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range comparison.Policies {
		fmt.Printf("%s costs %.0f\n", p.Name, p.Cost.Mean)
	}
	// Output:
	// optimal costs 79
	// bound costs 88
	// age costs 101
	// constant costs 82
	// run-to-failure costs 155
}
