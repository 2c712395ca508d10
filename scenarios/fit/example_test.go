package fit_test

import (
	"context"
	"fmt"
	"log"

	"wearsim/scenarios/fit"
)

func ExampleLogs() {
	result, err := fit.Logs(context.Background(), fit.Options{
		Environment: "testdata/load.csv", Wear: "testdata/wear.csv",
		Column: "load", Cuts: []float64{40, 70},
		Set: []string{"wear.limit=2", "inspection.rate=1/7"},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, s := range result.States {
		fmt.Printf("%s: %.3f a day\n", s.Name, s.Wear.Value)
	}
	fmt.Println(result.Missing)
	// Output:
	// low: 0.002 a day
	// medium: 0.005 a day
	// high: 0.012 a day
	// [costs.preventive costs.reactive discount.rate]
}
