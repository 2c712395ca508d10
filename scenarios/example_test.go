package scenarios_test

import (
	"fmt"
	"log"

	"wearsim/scenarios"
)

func ExampleLoad() {
	s, err := scenarios.Load("example4", "wear.rates.2=1.7", "discount.factor=80%")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(s.Name, s.Model.WearRates, s.Model.DiscountRate)
	// Output: Example 4 [1 1.7 2] 2.5
}

func ExampleDraft_Build() {
	d, err := scenarios.Open("example4")
	if err != nil {
		log.Fatal(err)
	}
	_, err = d.Build("wear.limt=2")
	fmt.Println(err)
	// Output: example4 with wear.limt=2: wear.limt: there is no such key; did you mean wear.limit?
}
