package sheet

import (
	"strings"
	"testing"

	"wearsim/scenarios/internal/expect"
)

func TestMain(m *testing.M) { expect.Seeded(m) }

func TestStates(t *testing.T) {
	for _, c := range []struct {
		names, typed string
		want         int
	}{
		{"calm,très fort", "TRE\u0300S  FORT", 1}, {"calm,wild", "2", 1}, {"calm,wild", "2.0", 1}, {"calm,wild", "3", -1},
		{"0,1,2", "1", 1}, {"0,1,2", "3", -1}, {"ab,AB", "AB", 1}, {"ab,AB", "Ab", -1}, {"2.0,x", "2.0", 0},
	} {
		got, err := NewStates(strings.Split(c.names, ",")).Find(c.typed)
		if (err != nil) != (c.want < 0) || err == nil && got != c.want {
			t.Errorf("%q among %s = %d, %v", c.typed, c.names, got, err)
		}
	}
}
