package fit

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"wearsim/mdp"
)

// fleet is a known model with no environment, and a way of logging it. A part
// at the mean speed lives for 100 units of time.
type fleet struct {
	gauge   mdp.Gauge // from 0 to 1 if it is zero
	scatter float64   // as a share of the gauge's span, as noise and round are
	differ  float64   // the standard deviation of the logarithm of the parts' speeds

	parts, readings int
	every           float64 // the mean time between readings; 0 spreads them over one life
	uneven          bool
	staggered       bool // the parts start at different times
	// A part's first reading comes at the age late, plus up to later.
	late, later float64
	noise       float64
	round       float64
	// stop ends a part's log with its first reading past the limit, and renew
	// replaces it after its first past 90% of that.
	stop, renew bool
}

func (f fleet) ends() mdp.Gauge {
	if f.gauge == (mdp.Gauge{}) {
		return mdp.Gauge{Limit: 1}
	}
	return f.gauge
}

func (f fleet) rate() float64 { return f.ends().Span() / 100 }

// reading follows the power law past the limit too.
func (f fleet) reading(share float64) float64 {
	g := f.ends()
	if k := 1 - g.Acceleration; k == 1 {
		return g.New + share*(g.Limit-g.New)
	} else if k != 0 {
		power := math.Pow(g.New, k)*(1-share) + math.Pow(g.Limit, k)*share
		if share > 1 { // short of the pole
			power = max(power, math.Pow(g.Limit, k)/8)
		}
		return math.Pow(power, 1/k)
	}
	return g.New * math.Pow(g.Limit/g.New, share)
}

// log returns the readings, and the number of replacements among them.
func (f fleet) log(seed uint64) (l *log, replacements int) {
	source := rand.NewPCG(seed, 12)
	rng, span := rand.New(source), f.ends().Span()
	every := f.every
	if every == 0 {
		every = 100 / float64(f.readings-1)
	}
	l = &log{Source: Source{File: "wear.csv"}, hasUnits: true, origins: []origin{{file: "wear.csv"}}}
	for part := range f.parts {
		tr := track{name: fmt.Sprintf("p%05d", part)}
		var time, worn, speed float64
		renew := func() { worn, speed = 0, math.Exp(f.differ*rng.NormFloat64()-f.differ*f.differ/2)/100 }
		wear := func(step float64) {
			if time += step; f.scatter > 0 && step > 0 {
				worn += distuv.Gamma{Alpha: speed * step / f.scatter, Beta: 1 / f.scatter, Src: source}.Rand()
			} else {
				worn += speed * step
			}
		}
		if renew(); f.staggered {
			time = 1000 * rng.Float64()
		}
		wear(f.late + f.later*rng.Float64())
		for n := range f.readings {
			x := f.reading(worn) + f.noise*span*rng.NormFloat64()
			if f.round > 0 {
				x = math.Round(x/(f.round*span)) * f.round * span
			}
			l.Rows++
			tr.times, tr.values, tr.rows = append(tr.times, time), append(tr.values, x), append(tr.rows, int32(l.Rows+1))
			if f.stop && worn >= 1 {
				break
			}
			if f.renew && worn >= 0.9 && n < f.readings-1 {
				replacements++
				renew()
			}
			if f.uneven {
				wear(every * (0.05 + 0.95*rng.ExpFloat64()))
			} else {
				wear(every)
			}
		}
		tr.key = tr.name
		l.tracks = append(l.tracks, tr)
	}
	return l, replacements
}

// file writes the log as a user would bring it.
func (f fleet) file(t testing.TB, seed uint64) string {
	l, _ := f.log(seed)
	return write(t, "wear.csv", format("wear", l.tracks, 5))
}

// set gives the gauge's ends, as a user would.
func (f fleet) set() []string {
	return []string{fmt.Sprint("wear.new=", f.ends().New), fmt.Sprint("wear.limit=", f.ends().Limit)}
}

func fitAlone(t testing.TB, l *log, set ...string) *Result {
	t.Helper()
	r, err := fitLogs(context.Background(), nil, l, set, Options{Confidence: 0.95, Set: set})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func (r *Result) acceleration() float64 {
	if r.Wear.Acceleration == nil {
		return 0
	}
	return r.Wear.Acceleration.Value
}
