package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"time"
)

// bench runs the programs.
type bench struct {
	dir, wearsim string
	repeats      int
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
func (j job) arguments(precision float64) []string {
	policy := "optimal"
	if j.age > 0 {
		policy = fmt.Sprint("age=", j.age)
	}
	args := []string{"compare", j.scenario, "--policy", policy, "--precision", fmt.Sprint(precision)}
	for _, set := range j.set {
		args = append(args, "--set", set)
	}
	return args
}

// usage is what a process took.
type usage struct{ seconds, megabytes float64 }

// time runs wearsim as a whole process on the given number of cores, once for
// each seed. It returns the median time and the greatest memory.
func (b *bench) time(cores, seeds int, args []string) (usage, error) {
	var u usage
	var times []float64
	for seed := 1; seed <= seeds; seed++ {
		words := slices.Concat(args, []string{"--format", "json"})
		simulates := args[0] != "solve" && args[0] != "fit"
		if simulates {
			words = append(words, "--seed", strconv.Itoa(seed), "--workers", strconv.Itoa(cores))
		}
		cmd := exec.Command(b.wearsim, words...)
		var out, complaint bytes.Buffer
		cmd.Env, cmd.Stdout, cmd.Stderr = append(os.Environ(), fmt.Sprint("GOMAXPROCS=", cores)), &out, &complaint
		start := time.Now()
		err := cmd.Run()
		times = append(times, time.Since(start).Seconds())
		// A warning would mean that the precision was missed, or a cost is wrong.
		if err != nil || simulates && (complaint.Len() > 0 || !bytes.Contains(out.Bytes(), []byte(`"precision_reached": true`))) {
			return u, fmt.Errorf("wearsim %s: error %v: %s", strings.Join(args, " "), err, complaint.String())
		}
		u.megabytes = max(u.megabytes, peakMegabytes(cmd.ProcessState))
	}
	slices.Sort(times)
	u.seconds = times[len(times)/2]
	return u, nil
}
