package main

import (
	"fmt"
	"math"
	"path/filepath"
	"time"

	"wearsim/mdp/exact"
	"wearsim/scenarios"
)

type table struct {
	title string
	print func() error
}

var (
	discountedPump  = job{name: "`pump`, discounted", scenario: "pump", set: []string{"discount.rate=0.0002"}}
	fiveYears       = job{name: "`five-years`", scenario: "scenarios/hard/five-years.yaml"}
	twentyFiveYears = job{name: "`twenty-five-years`", scenario: "scenarios/hard/twenty-five-years.yaml"}
)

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
		{"A plant to ±0.01%", func() error {
			return b.race([]job{discountedPump, {name: "`pump`, long run", scenario: "pump"}}, 1e-4)
		}},
		{"A long life to ±0.1%", func() error {
			scattered := job{name: "with scatter, inspected monthly", scenario: fiveYears.scenario, set: []string{"wear.scatter=0.05", "inspection.interval=720"}}
			return b.race([]job{fiveYears, scattered}, 1e-3)
		}},
		{"Longer lives to ±0.1%", b.longerLives},
		{"Larger models to ±0.01%", b.larger},
		{"Whole jobs", b.wholeJobs},
		{"Own policies", b.ownPolicies},
		{"Plans and logs", b.plansAndLogs},
		{"The solver on a plant", b.plantSolver},
		{"The solver on a line of states", b.solver},
	}
}

// race prints the time that each program needs for each job.
func (b *bench) race(jobs []job, precision float64) error {
	fmt.Println("| scenario | baseline | one core | times faster | two cores | gain | memory |\n|---|--:|--:|--:|--:|--:|--:|")
	faster, gain := 1.0, 1.0
	for _, j := range jobs {
		baseline, err := b.baseline(j, precision)
		if err != nil {
			return err
		}
		var took [2]usage
		for k := range took {
			if took[k], err = b.time(k+1, b.repeats, j.arguments(precision)); err != nil {
				return err
			}
		}
		one, two := took[0].seconds, took[1].seconds
		fmt.Printf("| %s | %s s | %s s | %s | %s s | %.2f | %.0f MB |\n", j.name, brief(baseline), brief(one), brief(baseline/one), brief(two), one/two, took[1].megabytes)
		faster, gain = faster*baseline/one, gain*one/two
	}
	if root := 1 / float64(len(jobs)); len(jobs) > 2 {
		fmt.Printf("| geometric mean | | | %s | | %.2f | |\n", brief(math.Pow(faster, root)), math.Pow(gain, root))
	}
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

// longerLives speeds up the weather of twenty-five-years.
func (b *bench) longerLives() error {
	var commands []command
	for _, speed := range []float64{1, 10, 100} {
		j := twentyFiveYears
		j.set = []string{fmt.Sprintf("environment.generator=[[0,%g,0],[%g,0,%g],[0,%[1]g,0]]", 12*speed, 7.2*speed, 4.8*speed)}
		commands = append(commands, command{fmt.Sprintf("%.2g million moves in a life", 0.11*speed), j.arguments(1e-3)})
	}
	return b.alone(1, commands)
}

// wholeJobs sets each job beside the baseline's time for one policy.
func (b *bench) wholeJobs() error {
	large, err := b.line(500)
	if err != nil {
		return err
	}
	example1 := job{name: "Example 1", scenario: "example1"}
	fmt.Println("| job | cores | time | memory | the baseline's one policy | share of that |\n|---|--:|--:|--:|---|--:|")
	for _, j := range []struct {
		name         string
		cores, seeds int
		args         []string
		yardstick    job
		precision    float64
	}{
		{"`compare example1`", 1, b.repeats, []string{"compare", "example1"}, example1, 1e-3},
		{"`compare pump`", 1, b.repeats, []string{"compare", "pump"}, job{name: "`pump`", scenario: "pump"}, 1e-3},
		{"`solve pump`", 1, b.repeats, []string{"solve", "pump"}, discountedPump, 1e-4},
		{"`compare` on `five-years`", 1, 3, []string{"compare", fiveYears.scenario}, fiveYears, 1e-2},
		{"`compare` on `twenty-five-years`", 1, 3, []string{"compare", twentyFiveYears.scenario}, twentyFiveYears, 1e-2},
		{"`compare` on a line of 500 states", 2, 1, []string{"compare", large}, example1, 1e-3},
		{"`sweep` of 1,000 points of Example 4 at ±0.5%", 2, 1, []string{"sweep", "example4", "--precision", "0.5%",
			"--vary", "inspection.rate=10:29:1", "--vary", "costs.reactive=6:55:1", "--checkpoint", filepath.Join(b.dir, "checkpoint")}, example1, 1e-3},
	} {
		baseline, err := b.baseline(j.yardstick, j.precision)
		if err != nil {
			return err
		}
		took, err := b.time(j.cores, j.seeds, j.args)
		if err != nil {
			return err
		}
		fmt.Printf("| %s | %d | %s s | %.0f MB | %s s, %s at ±%g%% | %s |\n", j.name, j.cores, brief(took.seconds), took.megabytes,
			brief(baseline), j.yardstick.name, 100*j.precision, brief(took.seconds/baseline))
	}
	return nil
}

// command is one row of a table that has no baseline.
type command struct {
	name string
	args []string
}

// alone prints the time and the memory of each command.
func (b *bench) alone(cores int, commands []command) error {
	fmt.Println("| job | time | memory |\n|---|--:|--:|")
	for _, c := range commands {
		took, err := b.time(cores, min(b.repeats, 3), c.args)
		if err != nil {
			return err
		}
		fmt.Printf("| %s | %s s | %.0f MB |\n", c.name, brief(took.seconds), took.megabytes)
	}
	return nil
}

func (b *bench) plantSolver() error {
	thirty, err := b.manyLoads(30)
	if err != nil {
		return err
	}
	pump := func(set string) []string { return []string{"solve", "pump", "--set", set} }
	return b.alone(1, []command{
		{"`solve pump`", []string{"solve", "pump"}},
		{"with no scatter", pump("wear.scatter=0")},
		{"with 8 intervals", pump("inspection.interval=[3,7,14,21,28,42,56,84]")},
		{"with ten times the states", []string{"solve", thirty}},
		{"with ten times the inspections in a life", pump("inspection.interval=1.4")},
		{"with 2,000 inspections in a life", pump("inspection.interval=0.075")},
	})
}

func (b *bench) plansAndLogs() error {
	environment, wear, err := b.logs(1_000_000)
	if err != nil {
		return err
	}
	forecast := func(parts string) []string {
		return []string{"forecast", "pump", "--parts", parts, "--horizon", "5y", "--precision", "1%"}
	}
	set := []string{"--set", "wear.limit=3", "--set", "inspection.interval=14", "--set", "costs.preventive=1", "--set", "costs.reactive=5", "--set", "discount=none"}
	return b.alone(2, []command{
		{"`forecast` of 1,000 pumps for five years, to ±1%", forecast("1000")},
		{"the same of 10,000 pumps", forecast("10000")},
		{"`fit`, a million rows of environment", append([]string{"fit", "--environment", environment, "--column", "load", "--cuts", "40,75"}, append(set, "--set", "wear.rates=1,2,3")...)},
		{"`fit`, a million rows of wear", append([]string{"fit", "--wear", wear}, set...)},
	})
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

// brief writes a positive number with three significant digits.
func brief(x float64) string {
	power := math.Floor(math.Log10(x)) - 2
	return fmt.Sprintf("%.*f", int(max(-power, 0)), math.Round(x/math.Pow(10, power))*math.Pow(10, power))
}
