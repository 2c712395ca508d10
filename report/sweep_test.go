package report

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"wearsim/report/chart"
	"wearsim/scenarios"
	"wearsim/sim/study"
)

func sweepDocument(t *testing.T, o study.SweepOptions) *Document {
	t.Helper()
	draft, _ := scenarios.Open("example4")
	r, err := study.Sweep(t.Context(), draft, o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(r.Close)
	return Sweep(r)
}

func sweepAs(t *testing.T, d *Document, f Format) string {
	t.Helper()
	var text strings.Builder
	if err := d.Write(&text, f); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func TestMergedAndSavedSweepsGiveTheBytesOfOneRun(t *testing.T) {
	o := study.SweepOptions{
		Vary: []string{"discount.rate=1,1e-09,2", "environment.start=calm,=1+1"}, Set: []string{"environment.states=[calm,'=1+1','<b>\u202e']"},
		Wears: []float64{0.5}, Thresholds: true, Program: "v9",
	}
	o.Policies, o.Precision, o.Estimator, o.Seed = []string{"age=0.4", "optimal"}, 0.2, "paths", 1<<63+1
	whole := sweepDocument(t, o)
	saved, err := Read(strings.NewReader(sweepAs(t, whole, JSON)), "saved")
	if err != nil {
		t.Fatal(err)
	}
	others := map[string]*Document{"saved": saved}
	for _, count := range []int{1, 4, 7} { // more shards than points, too
		var files []string
		for index := count; index > 0; index-- {
			o.Shard = &study.Shard{Index: index, Count: count}
			files = append(files, filepath.Join(t.TempDir(), "shard"))
			os.WriteFile(files[len(files)-1], []byte(sweepAs(t, sweepDocument(t, o), JSON)), 0o666)
		}
		r, err := study.Merge(t.Context(), files...)
		if err != nil {
			t.Fatal(err)
		}
		defer r.Close()
		others[fmt.Sprint(count, " shards")] = Sweep(r)
	}
	for _, name := range Formats() {
		want := sweepAs(t, whole, Format(name))
		for how, d := range others {
			if sweepAs(t, d, Format(name)) != want {
				t.Errorf("%s: other bytes as %s", how, name)
			}
		}
	}
	if text := sweepAs(t, whole, CSV); strings.Contains(text, ",=1+1") || strings.Count(text, "too long") != 4 {
		t.Errorf("a formula, or not two failed points, in\n%s", text)
	}
}

func TestShardsOfTwoProgramsAreNotMerged(t *testing.T) {
	shard := func(index int, program, build string) string {
		o := study.SweepOptions{Vary: []string{"wear.limit=1,2"}, SolveOnly: true, Shard: &study.Shard{Index: index, Count: 2}, Program: program, Build: build}
		path := filepath.Join(t.TempDir(), "shard")
		os.WriteFile(path, []byte(sweepAs(t, sweepDocument(t, o), JSON)), 0o666)
		return path
	}
	first := shard(1, "v1", "")
	for want, second := range map[string]string{"by wearsim v2, but": shard(2, "v2", ""), "by wearsim v1 (build ab), but": shard(2, "v1", "ab")} {
		if _, err := study.Merge(t.Context(), first, second); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// A sweep may be half done when the program is upgraded.
func TestAShardOfTheFirstReleaseJoinsALaterOne(t *testing.T) {
	o := study.SweepOptions{Vary: []string{"costs.reactive=5,10,20", "inspection.timing=coupled"}, Wears: []float64{0.5}, Shard: &study.Shard{Index: 2, Count: 2}, Program: "v2"}
	o.Policies, o.Precision, o.Seed = []string{"optimal", "age=0.4"}, 0.02, 1
	older, newer := "../sim/study/testdata/shard-v1-1.json", filepath.Join(t.TempDir(), "shard")
	os.WriteFile(newer, []byte(sweepAs(t, sweepDocument(t, o), JSON)), 0o666)
	for _, files := range [][]string{{older, newer}, {newer, older}} {
		r, err := study.Merge(t.Context(), files...)
		if err != nil {
			t.Fatal(err)
		}
		defer r.Close()
		for p := range r.Points {
			if marked := strings.Contains(strings.Join(p.Warnings, ""), "earlier wearsim, v0.1.0"); marked != (p.Number != 2) {
				t.Errorf("point %d has the warnings %q", p.Number, p.Warnings)
			}
		}
		if r.Finished != 3 || r.Program != "v2" || len(r.Warnings) != 1 {
			t.Errorf("got %+v", r)
		}
	}
}

func TestASweepsCSVIsTidy(t *testing.T) {
	o := study.SweepOptions{Vary: []string{"costs.reactive=10,5"}, Wears: []float64{0.5}}
	o.Policies, o.Precision, o.Breakdown = []string{"age=0.4", "optimal"}, 0.05, true
	d := sweepDocument(t, o)
	rows, err := csv.NewReader(strings.NewReader(sweepAs(t, d, CSV))).ReadAll()
	if err != nil || len(rows) != 5 {
		t.Fatalf("%d rows, %v", len(rows), err)
	}
	for column, want := range map[string][]string{
		"costs.reactive": {"10", "10", "5", "5"}, "spec": {"age=0.4", "optimal", "age=0.4", "optimal"},
		"cheapest": {"false", "false", "true", "true"}, "age_limit": {"0.4", "", "0.4", ""}, "exact": {"11.19263", "10.50850", "9.678071", "8.566421"},
		"threshold_2": {"", "0.653727", "", "0.793918"}, "value_3_at_0.5": {"", "12.87610", "", "10.42419"},
		"downtime_high": {"0", "0", "0", "0"}, "confidence": {"0.95", "0.95", "0.95", "0.95"},
	} {
		for i, row := range rows[1:] {
			if got := row[slices.Index(rows[0], column)]; got[:min(len(got), 8)] != want[i] {
				t.Errorf("%s is %q in row %d, want %q", column, got, i+1, want[i])
			}
		}
	}
	if !strings.Contains(d.Summary[0], "costs.reactive=5, where it costs 8.5664. That is at the edge") {
		t.Error(d.Summary)
	}
}

func TestASweepsPictures(t *testing.T) {
	for _, c := range []struct {
		vary   []string
		panels int
		labels []string
	}{
		{[]string{"costs.reactive=5"}, 2, []string{"costs.reactive", "state 3"}},
		{[]string{"units.time=month", "inspection.rate=8,9"}, 2, []string{"inspection.rate (per month)"}},
		{[]string{"inspection.timing=coupled,independent"}, 2, []string{"coupled", "independent", "cheapest"}},
		{[]string{"inspection.timing=coupled,independent", "wear.limit=1,2"}, 2, []string{"wear.limit", "inspection.timing=coupled", "state 2, independent", "cheapest, at the edge"}},
		{[]string{"wear.limit=1:12:1", "costs.reactive=7,8,9,5,10:15:1"}, 4, []string{"8 of the 10 settings of the other fields are drawn", "costs.reactive=5", "With costs.reactive=5"}},
	} {
		d := sweepDocument(t, study.SweepOptions{Vary: c.vary, SolveOnly: true})
		var svg bytes.Buffer
		if err := chart.Write(&svg, chart.SVG, d.Panels...); err != nil || len(d.Panels) != c.panels {
			t.Errorf("%v: %d panels, %v", c.vary, len(d.Panels), err)
		}
		for _, label := range c.labels {
			if !strings.Contains(svg.String(), ">"+label+"<") {
				t.Errorf("%v: no label %q", c.vary, label)
			}
		}
	}
}

// The sample was written by the first release, and must never be changed.
const frozenSweep = "testdata/sweep-v1.json"

func TestAVersion1SweepOpens(t *testing.T) {
	saved, _ := os.ReadFile(frozenSweep)
	d, err := Read(bytes.NewReader(saved), frozenSweep)
	if err != nil {
		t.Fatal(err)
	}
	if text := sweepAs(t, d, Terminal); !strings.Contains(text, "10.5085") || !strings.Contains(text, "12.876110") || d.Program != "v0.1.0" {
		t.Errorf("%s gives\n%s", d.Program, text)
	}
}

// Whatever is read can be shown in every way.
func FuzzSavedSweep(f *testing.F) {
	saved, err := os.ReadFile(frozenSweep)
	if err != nil {
		f.Fatal(err)
	}
	f.Add(bytes.Join(bytes.Fields(saved), nil))
	f.Fuzz(func(t *testing.T, saved []byte) {
		d, err := Read(bytes.NewReader(saved), "saved")
		if err != nil {
			return
		}
		for _, name := range Formats() {
			if err := d.Write(io.Discard, Format(name)); err != nil {
				t.Fatal(err)
			}
		}
	})
}

// A shard's checksum must fit what is written, which has more members than the first release's.
func TestAVersion1ShardMayBeRenderedAndThenMerged(t *testing.T) {
	var files []string
	for _, name := range []string{"shard-v1-1.json", "shard-v1-2.json"} {
		saved, _ := os.ReadFile("../sim/study/testdata/" + name)
		d, err := Read(bytes.NewReader(saved), name)
		if err != nil {
			t.Fatal(err)
		}
		files = append(files, filepath.Join(t.TempDir(), name))
		os.WriteFile(files[len(files)-1], []byte(sweepAs(t, d, JSON)), 0o666)
	}
	r, err := study.Merge(t.Context(), files...)
	if err != nil {
		t.Fatal(err)
	}
	r.Close()
}
