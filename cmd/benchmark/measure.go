package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"time"

	"wearsim/mdp"
	"wearsim/mdp/exact"
	"wearsim/scenarios"
)

// bench runs the two programs.
type bench struct {
	dir, wearsim, textbook string
	repeats                int
	// baselines remembers, by input, the baseline's time for a half-width of 100%.
	baselines map[string]float64
}

// job is one policy on one scenario: the age policy if age is set, else the optimal.
type job struct {
	name, scenario string
	set            []string
	age            float64
}

// arguments returns the command line that estimates the job's cost.
func (j job) arguments(precision float64, more ...string) []string {
	policy := "optimal"
	if j.age > 0 {
		policy = fmt.Sprint("age=", j.age)
	}
	args := []string{"compare", j.scenario, "--policy", policy, "--precision", fmt.Sprint(precision)}
	for _, set := range j.set {
		args = append(args, "--set", set)
	}
	return append(args, more...)
}

// usage is what a process took.
type usage struct{ seconds, megabytes float64 }

// time runs wearsim as a whole process on the given number of cores, once for
// each seed. It returns the median time and the greatest memory.
func (b *bench) time(cores, seeds int, args []string) (usage, error) {
	var u usage
	var times []float64
	for seed := 1; seed <= seeds; seed++ {
		cmd := exec.Command(b.wearsim, slices.Concat(args, []string{"--format", "json", "--seed", strconv.Itoa(seed), "--workers", strconv.Itoa(cores)})...)
		var out, complaint bytes.Buffer
		cmd.Env, cmd.Stdout, cmd.Stderr = append(os.Environ(), fmt.Sprint("GOMAXPROCS=", cores)), &out, &complaint
		start := time.Now()
		err := cmd.Run()
		times = append(times, time.Since(start).Seconds())
		// A warning would mean that the precision was missed, or a cost is wrong.
		if err != nil || complaint.Len() > 0 || !bytes.Contains(out.Bytes(), []byte("precision_reached")) {
			return u, fmt.Errorf("wearsim %s: error %v: %s", strings.Join(args, " "), err, complaint.String())
		}
		u.megabytes = max(u.megabytes, peakMegabytes(cmd.ProcessState))
	}
	slices.Sort(times)
	u.seconds = times[len(times)/2]
	return u, nil
}

// baseline returns the time that the C program needs for a precision: its time
// over a second or two, scaled by the square of the ratio of half-widths.
func (b *bench) baseline(j job, precision float64) (float64, error) {
	input, err := j.textbookInput()
	if err != nil {
		return 0, err
	}
	for paths := 1000; b.baselines[input] == 0; paths *= 2 {
		cmd := exec.Command(b.textbook, strconv.Itoa(paths), "1")
		cmd.Stdin = strings.NewReader(input)
		out, err := cmd.Output()
		var result struct {
			Mean, Seconds float64
			StdError      float64 `json:"std_error"`
		}
		if err == nil {
			err = json.Unmarshal(out, &result)
		}
		if err != nil {
			return 0, fmt.Errorf("the baseline on %s: %w", j.name, err)
		}
		if result.Seconds > 1 {
			b.baselines[input] = result.Seconds * math.Pow(1.96*result.StdError/result.Mean, 2)
		}
	}
	return b.baselines[input] / (precision * precision), nil
}

// textbookInput writes the job as the C program reads it.
func (j job) textbookInput() (string, error) {
	s, err := scenarios.Load(j.scenario, j.set...)
	if err != nil {
		return "", err
	}
	m := s.Model
	thresholds, age := slices.Repeat([]float64{m.WearLimit}, m.Size()), j.age
	if j.age == 0 {
		best, err := exact.Solve(m)
		if err != nil {
			return "", err
		}
		thresholds, age = best.Thresholds, math.Inf(1)
	}
	flag := map[bool]float64{true: 1}
	numbers := slices.Concat(
		[]float64{float64(m.Size()), m.InspectionRate, m.DiscountRate, m.PreventiveCost[0], m.ReactiveCost[0], m.WearLimit},
		[]float64{flag[m.Timing == mdp.Independent], flag[m.Basis == mdp.PerTime], 1},
		slices.Concat(m.Generator...), m.WearRates, thresholds, []float64{age})
	return strings.Trim(fmt.Sprint(numbers), "[]"), nil
}
