package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"time"

	"wearsim/mdp/exact"
	"wearsim/scenarios"
)

type table struct {
	title string
	print func() error
}

func (b *bench) tables() []table {
	examples := func(ages []float64, set ...string) []job {
		return []job{{"Example 1", "example1", set, ages[0]}, {"Example 3", "example3", set, ages[1]}, {"Example 4", "example4", set, ages[2]}}
	}
	optimal := make([]float64, 3)
	return []table{
		{"Optimal policy to ±0.01%", func() error { return b.race(examples(optimal), 1e-4) }},
		{"Optimal policy to ±0.001%", func() error { return b.race(examples(optimal), 1e-5) }},
		{"Fixed age to ±0.01%", func() error { return b.race(examples([]float64{0.192, 1.92, 0.403}), 1e-4) }},
		{"Independent timing and the time basis to ±0.01%", func() error {
			return b.race(examples(optimal, "inspection.timing=independent", "discount.basis=time"), 1e-4)
		}},
		{"The cycles estimator to ±0.1%", func() error { return b.race(examples(optimal), 1e-3, "--estimator", "cycles") }},
		{"Larger models to ±0.01%", b.larger},
		{"Whole jobs", b.wholeJobs},
		{"The solver on a line of states", b.solver},
	}
}

// race prints the time that each program needs for each job.
func (b *bench) race(jobs []job, precision float64, more ...string) error {
	fmt.Println("| scenario | baseline | one core | times faster | two cores | gain | memory |\n|---|--:|--:|--:|--:|--:|--:|")
	faster, gain := 1.0, 1.0
	for _, j := range jobs {
		baseline, err := b.baseline(j, precision)
		if err != nil {
			return err
		}
		var took [2]usage
		for k := range took {
			if took[k], err = b.time(k+1, b.repeats, j.arguments(precision, more...)); err != nil {
				return err
			}
		}
		one, two := took[0].seconds, took[1].seconds
		fmt.Printf("| %s | %s s | %s s | %s | %s s | %.2f | %.0f MB |\n", j.name, brief(baseline), brief(one), brief(baseline/one), brief(two), one/two, took[1].megabytes)
		faster, gain = faster*baseline/one, gain*one/two
	}
	root := 1 / float64(len(jobs))
	fmt.Printf("| geometric mean | | | %s | | %.2f | |\n", brief(math.Pow(faster, root)), math.Pow(gain, root))
	return nil
}

func (b *bench) larger() error {
	file, err := b.line(80)
	if err != nil {
		return err
	}
	return b.race([]job{
		{name: "Example 1 with 80 states", scenario: file},
		{name: "Example 1 with 10 times the inspections", scenario: "example1", set: []string{"inspection.rate=100", "discount.rate=10/99"}},
	}, 1e-4)
}

func (b *bench) wholeJobs() error {
	onePolicy, err := b.baseline(job{name: "Example 1", scenario: "example1"}, 1e-3)
	if err != nil {
		return err
	}
	large, err := b.line(500)
	if err != nil {
		return err
	}
	fmt.Printf("The baseline needs %s s for one policy of Example 1 at ±0.1%%.\n\n", brief(onePolicy))
	fmt.Println("| job | cores | time | share of that | memory |\n|---|--:|--:|--:|--:|")
	for _, j := range []struct {
		name         string
		cores, seeds int
		args         []string
	}{
		{"`compare example1`", 1, b.repeats, []string{"compare", "example1"}},
		{"`compare example1`", 2, b.repeats, []string{"compare", "example1"}},
		{"`compare example3`", 2, b.repeats, []string{"compare", "example3"}},
		{"`compare` on a line of 500 states", 2, 1, []string{"compare", large}},
		{"`sweep` of 1,000 points of Example 4 at ±0.5%", 2, 1, []string{"sweep", "example4", "--precision", "0.5%",
			"--vary", "inspection.rate=10:29:1", "--vary", "costs.reactive=6:55:1", "--checkpoint", filepath.Join(b.dir, "checkpoint")}},
	} {
		took, err := b.time(j.cores, j.seeds, j.args)
		if err != nil {
			return err
		}
		fmt.Printf("| %s | %d | %s s | %s | %.0f MB |\n", j.name, j.cores, brief(took.seconds), brief(took.seconds/onePolicy), took.megabytes)
	}
	return nil
}

func (b *bench) solver() error {
	fmt.Println("| states | time |\n|--:|--:|")
	seconds := map[int]float64{}
	for _, states := range []int{8, 20, 50, 100, 200, 500} {
		file, err := b.line(states)
		if err != nil {
			return err
		}
		s, err := scenarios.Load(file)
		if err != nil {
			return err
		}
		start, runs := time.Now(), 0
		for ; time.Since(start) < time.Second/2; runs++ {
			if _, err := exact.Solve(s.Model); err != nil {
				return err
			}
		}
		seconds[states] = time.Since(start).Seconds() / float64(runs)
		fmt.Printf("| %d | %s ms |\n", states, brief(1000*seconds[states]))
	}
	fmt.Printf("\nFrom 20 to 200 states the time grows as the power %.2f.\n", math.Log10(seconds[200]/seconds[20]))
	return nil
}

// line writes Example 1 with the given number of states, and returns its file.
func (b *bench) line(states int) (string, error) {
	s, err := scenarios.Load("example1")
	if err != nil {
		return "", err
	}
	m := s.Model
	m.States, m.Start, m.Generator, m.WearRates = nil, nil, nil, nil
	m.PreventiveCost, m.ReactiveCost = m.PreventiveCost[:1], m.ReactiveCost[:1]
	for i := range states {
		row := make([]float64, states)
		switch i {
		case 0:
			row[1] = 5
		case states - 1:
			row[i-1] = 5
		default:
			row[i-1], row[i+1] = 2.5, 2.5
		}
		m.Generator, m.WearRates = append(m.Generator, row), append(m.WearRates, 0.5+3.5*float64(i)/float64(states-1))
	}
	if s.Model, err = m.Checked(); err != nil {
		return "", err
	}
	text, err := json.Marshal(s)
	if err != nil {
		return "", err
	}
	file := filepath.Join(b.dir, fmt.Sprintf("line%d.json", states))
	return file, os.WriteFile(file, text, 0o600)
}

// brief writes a positive number with three significant digits.
func brief(x float64) string {
	power := math.Floor(math.Log10(x)) - 2
	return fmt.Sprintf("%.*f", int(max(-power, 0)), math.Round(x/math.Pow(10, power))*math.Pow(10, power))
}
