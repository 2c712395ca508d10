// This program simulates the three files that docs/walkthrough.md starts from.
// No real plant stands behind them. To write them again:
//
//	go generate ./docs/walkthrough
package main

//go:generate go run .

import (
	"bytes"
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"time"

	"wearsim/mdp"
	"wearsim/policy"
	"wearsim/sim"
)

// truth is the model that fit should recover: the liner of a slurry pump, in
// days and millimetres. The costs and the discount do not reach the logs.
var truth = &mdp.Model{
	States: []string{"low", "medium", "high"},
	Generator: [][]float64{
		{-0.10, 0.08, 0.02},
		{0.06, -0.10, 0.04},
		{0.03, 0.12, -0.15},
	},
	Start:          []float64{0.3, 0.5, 0.2},
	WearRates:      []float64{0.005, 0.015, 0.05},
	WearLimit:      3,
	InspectionRate: 1.0 / 14,
	Timing:         mdp.Independent,
	Replacement:    mdp.Immediate,
	PreventiveCost: []float64{900},
	ReactiveCost:   []float64{4000},
	DiscountRate:   0.0002,
}

// loads bounds the load, in percent, that a pump shows in each state.
var loads = []int{10, 40, 75, 100}

const (
	pumps = 8
	days  = 140
	// gaugeError is the standard deviation of a wear reading, in millimetres.
	gaugeError = 0.01
	label      = "Simulated by generate.go: no real plant\n"
)

var firstDay = time.Date(2025, time.January, 1, 0, 0, 0, 0, time.UTC)

func main() {
	files, err := simulate()
	if err != nil {
		log.Fatal(err)
	}
	for name, text := range files {
		if err := os.WriteFile(name, text.Bytes(), 0o666); err != nil {
			log.Fatal(err)
		}
	}
}

// simulate follows each pump from a new liner on the first day.
func simulate() (map[string]*bytes.Buffer, error) {
	load := bytes.NewBufferString(label + "unit,date,load\n")
	wear := bytes.NewBufferString(label + "unit,date,wear\n")
	fleet := bytes.NewBufferString(label + "unit,wear,load\n")
	noise := rand.New(rand.NewPCG(1, 2))
	gauge := func(x float64) float64 { return max(0, x+gaugeError*noise.NormFloat64()) }
	for pump := 1; pump <= pumps; pump++ {
		events, err := sim.Trace(truth, policy.RunToFailure{}, days, uint64(pump))
		if err != nil {
			return nil, err
		}
		unit := fmt.Sprintf("P-%d", pump)
		for day := 0; day <= days; day++ {
			state, x := at(events, float64(day))
			date := firstDay.AddDate(0, 0, day).Format(time.DateOnly)
			percent := loads[state] + noise.IntN(loads[state+1]-loads[state])
			fmt.Fprintf(load, "%s,%s,%d\n", unit, date, percent)
			// The simulator's wear stops at the limit, so a failed liner tells no rate.
			if day%10 == 0 && x < truth.WearLimit {
				fmt.Fprintf(wear, "%s,%s,%.2f\n", unit, date, gauge(x))
			}
			if day == days {
				fmt.Fprintf(fleet, "%s,%.2f,%d\n", unit, x, percent)
			}
		}
	}
	return map[string]*bytes.Buffer{"load.csv": load, "wear.csv": wear, "fleet.csv": fleet}, nil
}

// at returns the state and the wear at a time within a history.
func at(events []sim.Event, time float64) (state int, wear float64) {
	last := events[0]
	for _, e := range events {
		if e.Time <= time {
			last = e
		}
	}
	return last.State, min(last.Wear+truth.WearRates[last.State]*(time-last.Time), truth.WearLimit)
}
