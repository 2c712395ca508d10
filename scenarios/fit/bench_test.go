package fit

import (
	"context"
	"fmt"
	"runtime"
	"testing"

	"wearsim/mdp"
	"wearsim/scenarios/internal/records"
	"wearsim/scenarios/sheet"
)

// BenchmarkLogs times a whole fit ("fit") beside only reading its files'
// columns as numbers ("read"). Uneven logs have no two steps alike. With wear,
// the wear log has as many rows again, from 100 parts that share the environment.
func BenchmarkLogs(b *testing.B) {
	for _, c := range []struct {
		name string
		plant
	}{
		{"even", plant{q: weather}},
		{"uneven", plant{q: weather, uneven: true}},
		{"uneven-10-states", plant{q: line(10, 0.3), uneven: true}},
		{"even-with-wear", plant{q: weather, rates: gentle, parts: 100, every: 100, noise: 2}},
		{"uneven-with-wear", plant{q: weather, uneven: true, rates: gentle, parts: 100, every: 100, ragged: true, noise: 2}},
	} {
		for _, rows := range []int{100_000, 1_000_000} {
			b.Run(fmt.Sprintf("%s/rows=%d", c.name, rows), func(b *testing.B) {
				c.span = float64(rows)
				o := c.files(b, 1)
				b.Run("read", func(b *testing.B) {
					b.ReportAllocs()
					for b.Loop() {
						justRead(b, o.Environment, "state")
						if o.Wear != "" {
							justRead(b, o.Wear, "wear")
						}
					}
				})
				b.Run("fit", func(b *testing.B) {
					b.ReportAllocs()
					for b.Loop() {
						if _, err := Logs(context.Background(), o); err != nil {
							b.Fatal(err)
						}
					}
				})
			})
		}
	}
}

func justRead(b *testing.B, path, column string) {
	t, err := sheet.Open(path, timeColumn, records.Unit(true), sheet.Want{Names: []string{column}})
	if err == nil {
		_, err = t.Column("time").Times(sheet.AnyOrder)
	}
	if err == nil {
		_, err = t.Column(column).Numbers()
	}
	if err != nil {
		b.Fatal(err)
	}
}

// BenchmarkMillionRows times a whole fit, from the files to the check of lives, of
// logs of a million rows in all. peak-MB is all that the process has taken from
// the system, so run one case at a time for that.
func BenchmarkMillionRows(b *testing.B) {
	crack := mdp.Gauge{New: 0.9, Limit: 1.6, Acceleration: 2.5}
	alone := func(f fleet) func(*testing.B) Options {
		return func(b *testing.B) Options { return Options{Wear: f.file(b, 1), Set: f.set()} }
	}
	for _, c := range []struct {
		name string
		logs func(*testing.B) Options
	}{
		{"scatter", alone(fleet{parts: 1000, readings: 1000, every: 1, scatter: 0.03, noise: 0.01, renew: true})},
		{"short-lives", alone(fleet{parts: 100_000, readings: 10, scatter: 0.01, differ: 0.2, noise: 0.01})},
		{"one-part", alone(fleet{parts: 1, readings: 1_000_000, noise: 0.05})},
		{"noisy", alone(fleet{parts: 1000, readings: 1000, every: 1, noise: 0.25, renew: true})},
		{"bent", alone(fleet{gauge: crack, parts: 1000, readings: 1000, every: 1, scatter: 0.02, noise: 0.01, renew: true})},
		{"environment", func(b *testing.B) Options {
			o := plant{q: weather, rates: gentle, span: 500_000, parts: 10, every: 10, noise: 2, limit: 600}.files(b, 1)
			o.Set = []string{"wear.limit=700"}
			return o // half the rows are the environment's
		}},
	} {
		b.Run(c.name, func(b *testing.B) {
			o := c.logs(b)
			runtime.GC()
			for b.Loop() {
				if r, err := Logs(context.Background(), o); err != nil || r.Lives == nil {
					b.Fatal("no lives:", err)
				}
			}
			var memory runtime.MemStats
			runtime.ReadMemStats(&memory)
			b.ReportMetric(float64(memory.Sys)/1e6, "peak-MB")
		})
	}
}
