package measure

import "testing"

func TestEachUnitIsAKnownMultipleOfAnother(t *testing.T) {
	for _, c := range []struct {
		large string
		count float64
		small string
	}{
		{"km", 1000, "m"}, {"m", 100, "cm"}, {"cm", 10, "mm"}, {"mm", 1000, "microns"}, {"µm", 1000, "nm"}, {"in", 25.4, "mm"}, {"inch", 1000, "mil"},
		{"year", 365.25, "d"}, {"y", 12, "mo"}, {"week", 7, "days"}, {"day", 24, "h"}, {"hour", 60, "min"}, {"minute", 60, "s"}, {"sec", 1000, "ms"},
	} {
		down, ok := Between(c.large, c.small)
		up, _ := Between(c.small, c.large)
		if !ok || down.Apply(1) != c.count || up.Apply(c.count) != 1 {
			t.Errorf("1 %s is %v %s, and %v of those are %v", c.large, down.Apply(1), c.small, c.count, up.Apply(c.count))
		}
	}
	for _, pair := range [][2]string{{"mm", "h"}, {"mg", "kg"}, {"°C", "°F"}, {"furlong", "m"}} {
		if _, ok := Between(pair[0], pair[1]); ok {
			t.Errorf("%s was converted to %s", pair[0], pair[1])
		}
	}
}
