// This program simulates the files that docs/walkthrough.md starts from. No real
// plant stands behind them. To write them again, and the output on that page:
//
//	go generate ./docs/walkthrough
package main

//go:generate go run .
//go:generate go test ../../cmd/wearsim -run TestTheWalkthrough -update-walkthrough

import (
	"bytes"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"time"

	"gonum.org/v1/gonum/stat/distuv"
)

const label = "Simulated by generate.go: no real plant\n"

// today is the day of the last inspection.
var today = time.Date(2026, time.January, 5, 0, 0, 0, 0, time.UTC)

func main() {
	for name, text := range simulate() {
		if err := os.WriteFile(name, text.Bytes(), 0o666); err != nil {
			log.Fatal(err)
		}
	}
}

func simulate() map[string]*bytes.Buffer {
	load, wear, fleet := liners()
	return map[string]*bytes.Buffer{"load.csv": load, "wear.csv": wear, "fleet.csv": fleet, "walls.csv": walls()}
}

// gain draws the wear of a stretch whose mean wear and scatter are given.
func gain(mean, scatter float64, source rand.Source) float64 {
	return distuv.Gamma{Alpha: mean / scatter, Beta: 1 / scatter, Src: source}.Rand()
}

// liners follows the liners of eight slurry pumps, in days and millimetres. Each
// starts part worn, and the plant replaces it once an inspection shows 2.7 mm.
func liners() (load, wear, fleet *bytes.Buffer) {
	const pumps, days, interval = 8, 252, 14
	const scatter, gaugeError, worn = 0.05, 0.02, 2.7
	moves := [][]float64{{0, 0.08, 0.02}, {0.06, 0, 0.04}, {0.03, 0.12, 0}}
	rates := []float64{0.005, 0.015, 0.05}
	loads := []int{10, 40, 75, 100} // the ends of each state's range, in percent

	load = bytes.NewBufferString(label + "unit,date,load\n")
	wear = bytes.NewBufferString(label + "unit,date,wear\n")
	fleet = bytes.NewBufferString(label + "unit,wear,load\n")
	source := rand.NewPCG(1, 2)
	rng := rand.New(source)
	for pump := 1; pump <= pumps; pump++ {
		unit, state, x := fmt.Sprintf("P-%d", pump), rng.IntN(len(rates)), 2*rng.Float64()
		for day := 0; day <= days; day++ {
			date := today.AddDate(0, 0, day-days).Format(time.DateOnly)
			percent := loads[state] + rng.IntN(loads[state+1]-loads[state])
			fmt.Fprintf(load, "%s,%s,%d\n", unit, date, percent)
			if day%interval == 0 {
				reading := max(0, x+gaugeError*rng.NormFloat64())
				fmt.Fprintf(wear, "%s,%s,%.2f\n", unit, date, reading)
				if day == days {
					fmt.Fprintf(fleet, "%s,%.2f,%d\n", unit, reading, percent)
				}
				if reading >= worn {
					x = 0
				}
			}
			for left := 1.0; left > 0; {
				stay, next := left, state
				for j, rate := range moves[state] {
					if wait := rng.ExpFloat64() / rate; wait < stay {
						stay, next = wait, j
					}
				}
				x, state, left = x+gain(rates[state]*stay, scatter, source), next, left-stay
			}
		}
	}
	return load, wear, fleet
}

// walls surveys the walls of ten pipe bends twice a year. They thin from 12 mm by
// half a millimetre a year, each at a speed of its own, and were fitted in different years.
func walls() *bytes.Buffer {
	const bends, surveys = 10, 20
	const fresh, worn, rate, differ, scatter, gaugeError = 12, 8, 0.5, 0.12, 0.01, 0.08
	text := bytes.NewBufferString(label + "Asset,Date,Thickness (mm)\n")
	source := rand.NewPCG(3, 4)
	rng := rand.New(source)
	ownRate := func() float64 { return rate * math.Exp(differ*rng.NormFloat64()) }
	for bend := 1; bend <= bends; bend++ {
		x, speed := float64(fresh), ownRate()
		for survey := bend - 1; survey <= surveys; survey++ {
			reading := x + gaugeError*rng.NormFloat64()
			if bend == 4 && survey == 9 {
				reading = 0 // not measured
			}
			fmt.Fprintf(text, "B-%02d,%s,%.1f\n", bend, today.AddDate(0, 6*(survey-surveys), 0).Format(time.DateOnly), reading)
			if x <= worn {
				x, speed = fresh, ownRate()
			}
			x -= gain(speed/2, scatter, source)
		}
	}
	return text
}
