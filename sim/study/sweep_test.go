package study

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"wearsim/scenarios"
	"wearsim/sim"
)

func trySweep(ctx context.Context, t testing.TB, source string, o SweepOptions) (*SweepResult, error) {
	t.Helper()
	draft, err := scenarios.Open(source)
	if err != nil {
		t.Fatal(err)
	}
	r, err := Sweep(ctx, draft, o)
	if err == nil {
		t.Cleanup(r.Close)
	}
	return r, err
}

func sweepOf(t testing.TB, source string, o SweepOptions) *SweepResult {
	t.Helper()
	r, err := trySweep(t.Context(), t, source, o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func sweepText(t *testing.T, r *SweepResult) string {
	t.Helper()
	text, err := json.Marshal([]any{r.Plan, r.Cheapest, r.Warnings, slices.Collect(r.Points)})
	if err = errors.Join(err, r.Err()); err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func roughSweep(policies ...string) SweepOptions {
	return SweepOptions{
		CompareOptions: CompareOptions{Options: sim.Options{Precision: 0.02, Seed: 3}, Policies: policies},
		Vary:           []string{"inspection.timing=coupled,independent", "costs.reactive=6:10:2"},
	}
}

func TestASweepsPointsAreComparisons(t *testing.T) {
	o := roughSweep("age", "optimal")
	o.Set, o.Wears, o.Workers = []string{"costs.preventive=2", "costs.reactive=99"}, []float64{0.5}, 3
	r := sweepOf(t, "example4", o)
	points := slices.Collect(r.Points)
	if len(points) != 6 || !r.Complete() || r.Plan.Reference != 1 {
		t.Fatalf("%d points of %+v", len(points), r)
	}
	for i, p := range points {
		set := []string{"inspection.timing=" + []string{"coupled", "independent"}[i/3], fmt.Sprint("costs.reactive=", 6+2*(i%3))}
		s, _ := scenarios.Load("example4", append(set, "costs.preventive=2")...)
		c, _ := Compare(t.Context(), s, o.CompareOptions)
		solution, _ := Solve(t.Context(), s, SolveOptions{Wears: o.Wears})
		if r.Plan.Describe(p.Values) != strings.Join(set, ", ") || !reflect.DeepEqual(p.Policies, c.Policies) || !reflect.DeepEqual(p.At, solution.At) {
			t.Errorf("point %d is %+v, not the comparison with %v", p.Number, p, set)
		}
	}
	o.Workers = 1
	if sweepText(t, sweepOf(t, "example4", o)) != sweepText(t, r) {
		t.Error("the result depends on the workers")
	}
}

func TestSweepsAreCheckedBeforeTheWork(t *testing.T) {
	for want, o := range map[string]SweepOptions{
		"point 1000 of 1000 (SweepOptions.Vary costs.reactive=3)":   {Vary: []string{"costs.reactive=1002:3:-1"}},
		"point 2 of 2 (SweepOptions.Vary environment.states=[a,b,c": {Vary: []string{"environment.states=[x,y,z],[a,b,c]"}},
		"nothing is varied":      {},
		"more than the million":  {Vary: []string{"costs.reactive=5:1005:1", "wear.limit=1:1000:1"}},
		"discount.rate is varie": {Vary: []string{"discount.rate=1", "Discount.Factor=0.8,0.9"}},
		"give the same scenario": {Vary: []string{"wear.rates.2=1,2", "wear.rates[2]=3,4"}},
		"has no cost for it":     {Vary: []string{"wear.limit=1"}, SolveOnly: true, CompareOptions: CompareOptions{Policies: []string{"rule=wear+age>1"}}},
		"one threshold for each": {Vary: []string{"wear.limit=1"}, CompareOptions: CompareOptions{Policies: []string{"thresholds=1"}}},
		"add it to the policies": {Vary: []string{"wear.limit=1"}, Wears: []float64{0}, CompareOptions: CompareOptions{Policies: []string{"age"}}},
		"no shard 3/2":           {Vary: []string{"wear.limit=1"}, Shard: &Shard{3, 2}},
	} {
		o.Started = func(*SweepResult) { t.Errorf("%s: the work started", want) }
		_, err := trySweep(t.Context(), t, "example4", o)
		if _, ok := errors.AsType[*InputError](err); !ok || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestSweepWarnings(t *testing.T) {
	for _, c := range []struct{ source, set, vary, want string }{
		{"example1", "name=x", "Inspection.Rate=10,20", "the discount rate changes"},
		{"example1", "discount.rate=0.1", "inspection.rate=10,20", ""},
		{"example1", "name=x", "costs.reactive=10,20", ""},
		{"example4", "costs.inspection=0.1", "inspection.rate=10,20", "Downtime costs nothing"},
	} {
		got := strings.Join(sweepOf(t, c.source, SweepOptions{Set: []string{c.set}, Vary: []string{c.vary}, SolveOnly: true}).Warnings, " ")
		if !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}

func TestTheCheapestPoint(t *testing.T) {
	for _, c := range []struct {
		policy, vary string
		// want is 0 where noise decides.
		want        float64
		edge, noise bool
	}{
		{"optimal", "inspection.rate=4:20:4", 12, false, false},
		{"optimal", "inspection.rate=4,12,8", 12, true, false},
		{"optimal", "inspection.rate=16:24:4", 16, true, false},
		{"run-to-failure", "costs.preventive=1,2", 0, true, true},
		{"wear-or-age=0.9,0.35", "inspection.rate=1,12,100", 12, false, false},
		{"wear-or-age=0.9,0.35", "inspection.rate=1,12,12.0001,100", 0, false, true},
	} {
		o := roughSweep(c.policy)
		o.Vary = []string{c.vary}
		r := sweepOf(t, "../../scenarios/plant.yaml", o)
		best := r.Cheapest[0]
		if at := best.Values[r.Plan.Vary[0].Key].Number; c.want != 0 && at != c.want || (len(best.Edges) > 0) != c.edge || best.WithinNoise != c.noise {
			t.Errorf("%+v: got %+v", c, best)
		}
	}
}

func TestAPointThatFailsLosesNoOther(t *testing.T) {
	o := roughSweep("optimal")
	o.Vary, o.Estimator, o.Precision = []string{"discount.rate=0.5,1e-09,0.6"}, sim.Paths, 0.1
	r := sweepOf(t, "example4", o)
	p := slices.Collect(r.Points)
	if r.Failed != 1 || !r.Complete() || p[1].Error == "" || len(p[0].Policies) != 1 || len(p[2].Policies) != 1 ||
		r.Cheapest[0].Point != 3 || !strings.Contains(r.Warnings[0], "discount.rate=1e-09") {
		t.Errorf("got %s", sweepText(t, r))
	}
}

// hurried has a deadline that has passed, but never ends.
type hurried struct{ context.Context }

func (hurried) Deadline() (time.Time, bool) { return time.Now(), true }

func TestAStoppedSweepGoesOn(t *testing.T) {
	o := roughSweep("optimal", "age")
	want := sweepText(t, sweepOf(t, "example4", o))
	o.CheckpointDir, o.Workers = t.TempDir(), 1 // more might finish all points before the first
	for runs, kept := 1, 0; ; runs++ {
		// Stopping as one point ends catches the others half done.
		ctx, cancel := context.WithCancel(t.Context())
		o.Progress = func(p sim.Progress) {
			if p.Task == fmt.Sprintf("%d of 6 points", kept+1) {
				cancel()
			}
		}
		o.Started = func(r *SweepResult) {
			if r.Finished != kept {
				t.Errorf("it goes on from %d points, not %d", r.Finished, kept)
			}
		}
		r, err := trySweep(hurried{ctx}, t, "example4", o)
		cancel()
		if err != nil || r.Finished <= kept {
			t.Fatalf("after %d points: %+v, %v", kept, r, err)
		}
		if r.Complete() {
			if runs == 1 || sweepText(t, r) != want {
				t.Errorf("%d runs give\n%s\nwant\n%s", runs, sweepText(t, r), want)
			}
			return
		}
		kept, o.Workers = r.Finished, 1+runs%3
		r.Close()
	}
}

// A kill may cut the file anywhere, and a power cut may leave anything in it.
func TestADamagedCheckpointKeepsOnlyWholePoints(t *testing.T) {
	o := SweepOptions{Vary: []string{"costs.reactive=5,6,7"}, SolveOnly: true, Checkpoint: filepath.Join(t.TempDir(), "c")}
	r := sweepOf(t, "example4", o)
	want := sweepText(t, r)
	r.Close()
	whole, _ := os.ReadFile(o.Checkpoint)
	lines := slices.Collect(bytes.Lines(whole))
	resume := func(file []byte, kept int) {
		t.Helper()
		os.WriteFile(o.Checkpoint, file, 0o666)
		o.Started = func(r *SweepResult) {
			if r.Finished != kept {
				t.Errorf("%d points are kept, not %d, from\n%s", r.Finished, kept, file)
			}
		}
		r := sweepOf(t, "example4", o)
		if after, _ := os.ReadFile(o.Checkpoint); sweepText(t, r) != want || !bytes.Equal(after, whole) {
			t.Errorf("another result comes from\n%s", file)
		}
		r.Checkpoint = "" // spares the disk a sync
		r.Close()
	}
	for cut := range len(whole) + 1 {
		if cut%29 != 0 && !bytes.Contains(whole[max(cut-1, 0):min(cut+1, len(whole))], []byte("\n")) {
			continue
		}
		kept := max(bytes.Count(whole[:cut], []byte("\n"))-1, 0)
		resume(whole[:cut], kept)
		if cut >= len(lines[0]) && cut < len(whole) {
			flipped := slices.Clone(whole)
			flipped[cut] ^= 1
			resume(flipped, kept)
			resume(append(slices.Clone(whole[:cut]), make([]byte, 5000)...), kept)
		}
	}
	resume(slices.Concat(lines[0], lines[1], lines[3]), 1)
}

func TestAnotherSweepsCheckpointIsRefused(t *testing.T) {
	path := filepath.Join(t.TempDir(), "c")
	options := func() SweepOptions {
		o := roughSweep("optimal")
		o.Vary, o.Checkpoint, o.Program = []string{"costs.reactive=5"}, path, "v1"
		return o
	}
	refused := func(o SweepOptions, want string) {
		t.Helper()
		before, _ := os.ReadFile(path)
		_, err := trySweep(t.Context(), t, "example4", o)
		after, _ := os.ReadFile(path)
		if _, ok := errors.AsType[*InputError](err); !ok || !strings.Contains(err.Error(), want) || !bytes.Equal(before, after) {
			t.Errorf("got %v, want %q and the file as it was", err, want)
		}
	}
	first := sweepOf(t, "example4", options())
	if runtime.GOOS == "linux" || runtime.GOOS == "darwin" {
		refused(options(), "another sweep is writing it")
	}
	first.Close()
	for _, c := range []struct {
		change func(*SweepOptions)
		want   string
	}{
		{func(o *SweepOptions) { o.Seed++ }, "another sweep"},
		{func(o *SweepOptions) { o.Precision /= 2 }, "another sweep"},
		{func(o *SweepOptions) { o.Policies = []string{"bound"} }, "another sweep"},
		{func(o *SweepOptions) { o.Set = []string{"wear.limit=2"} }, "another sweep"},
		{func(o *SweepOptions) { o.Vary = []string{"costs.reactive=5,6"} }, "another sweep"},
		{func(o *SweepOptions) { o.Shard = &Shard{1, 2} }, "belongs to shard 1/1"},
		{func(o *SweepOptions) { o.Program = "v2" }, "from wearsim v1"},
		{func(o *SweepOptions) { o.Build = "ab" }, "(build ab)"},
	} {
		o := options()
		c.change(&o)
		refused(o, c.want)
	}
	os.WriteFile(path, []byte("my notes"), 0o666)
	refused(options(), "not a sweep's checkpoint")
}

// The sample was written by the first release, and must never be changed.
func TestAVersion1CheckpointIsResumed(t *testing.T) {
	frozen, err := os.ReadFile("testdata/sweep-v1.checkpoint")
	if err != nil {
		t.Fatal(err)
	}
	o := SweepOptions{Vary: []string{"costs.reactive=5,10,20"}, SolveOnly: true, Program: "v0.1.0", Checkpoint: filepath.Join(t.TempDir(), "c")}
	os.WriteFile(o.Checkpoint, frozen, 0o666)
	kept := 0
	o.Started = func(r *SweepResult) { kept = r.Finished }
	if p := slices.Collect(sweepOf(t, "example4", o).Points); kept != 2 || len(p) != 3 || fmt.Sprintf("%.6f", *p[1].Policies[0].Exact) != "10.508500" {
		t.Errorf("kept %d of %+v", kept, p)
	}
}

// BenchmarkSweep runs Example 4 with all five policies at ±0.5%, on all cores
// unless -cpu says otherwise.
func BenchmarkSweep(b *testing.B) {
	for _, rates := range []int{1, 40} {
		b.Run(fmt.Sprint("points=", 25*rates), func(b *testing.B) {
			o := SweepOptions{Vary: []string{fmt.Sprintf("inspection.rate=8:%g:0.25", 8+0.25*float64(rates-1)), "costs.reactive=6:30:1"}}
			o.Precision, o.Seed, o.CheckpointDir = 0.005, 1, b.TempDir()
			for b.Loop() {
				r := sweepOf(b, "example4", o)
				if r.Finished != 25*rates || len(r.Warnings) > 0 {
					b.Fatalf("%d points, with the warnings %q", r.Finished, r.Warnings)
				}
				r.Close()
				os.Remove(r.Checkpoint)
			}
		})
	}
}

// BenchmarkSolverSweep shows that time grows with the points, and live memory does not.
func BenchmarkSolverSweep(b *testing.B) {
	for _, points := range []int{1000, 100_000} {
		b.Run(fmt.Sprint("points=", points), func(b *testing.B) {
			var stats runtime.MemStats
			for b.Loop() {
				r := sweepOf(b, "example4", SweepOptions{Vary: []string{fmt.Sprintf("costs.reactive=5:%d:1", 4+points)}, SolveOnly: true})
				runtime.ReadMemStats(&stats)
				r.Close()
			}
			b.ReportMetric(float64(stats.HeapSys)/1e6, "peak-heap-MB")
		})
	}
}
