package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"wearsim/mdp"
	"wearsim/mdp/exact"
	"wearsim/scenarios"
)

// baseline returns the time that a C program needs for a precision: its time
// for a few seconds and 800 paths or more, scaled by the square of the ratio of half-widths.
func (b *bench) baseline(j job, precision float64) (float64, error) {
	program, input, err := j.baselineInput()
	if err != nil {
		return 0, err
	}
	for paths := 800; b.baselines[input] == 0; paths *= 2 {
		cmd := exec.Command(filepath.Join(b.dir, program), strconv.Itoa(paths), "1")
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
		if result.Seconds > 1.5 {
			b.baselines[input] = result.Seconds * math.Pow(1.96*result.StdError/result.Mean, 2)
		}
	}
	return b.baselines[input] / (precision * precision), nil
}

// baselineInput returns the C program that serves the job, and the job as that
// program reads it. Only "plant" replaces at once, and it has a plant's other options too.
func (j job) baselineInput() (program, input string, err error) {
	s, err := scenarios.Load(j.scenario, j.set...)
	if err != nil {
		return "", "", err
	}
	m := s.Model
	thresholds, age := slices.Repeat([]float64{m.WearLimit}, m.Size()), j.age
	if j.age == 0 {
		best, err := exact.Solve(m)
		if err != nil {
			return "", "", err
		}
		thresholds, age = best.Thresholds, math.Inf(1)
	}
	flag := map[bool]float64{true: 1}
	program = "textbook"
	head := []float64{
		float64(m.Size()), m.InspectionRate, m.DiscountRate, m.PreventiveCost[0], m.ReactiveCost[0], m.WearLimit,
		flag[m.Timing == mdp.Independent], flag[m.Basis == mdp.PerTime], 1,
	}
	if m.Replacement == mdp.Immediate {
		program = "plant"
		head = []float64{
			float64(m.Size()), flag[m.Inspections().Scheduled()] * m.Inspections().Mean(), m.InspectionRate, m.DiscountRate,
			m.PreventiveCost[0], m.ReactiveCost[0], m.InspectionCost, m.DowntimeCost, m.WearLimit, m.WearScatter, flag[m.Failure == mdp.Evident],
		}
	}
	numbers := slices.Concat(head, slices.Concat(m.Generator...), m.WearRates, thresholds, []float64{age})
	return program, strings.Trim(fmt.Sprint(numbers), "[]"), nil
}
