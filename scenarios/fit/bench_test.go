package fit

import (
	"context"
	"fmt"
	"testing"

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
