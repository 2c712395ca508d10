package fit

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"wearsim/mdp"
)

// plant is a known model, and a way of logging it.
type plant struct {
	q     [][]float64 // the diagonal is ignored
	rates []float64

	span        float64 // of the environment's log, whose mean step is 1
	uneven      bool    // Poisson times in place of even ones
	everyChange bool
	held        bool // wear follows the last snapshot, as it does a daily mean

	parts  int
	own    bool    // each part has an environment of its own
	copied int     // with own: this many parts in a row share one, pasted in for each
	every  float64 // mean time between readings of wear
	ragged bool    // parts are read at random times, and not all together
	noise  float64 // of a reading
	frail  float64 // relative spread of the parts' own speeds
	limit  float64 // if not 0, a part is replaced right after a reading above it

	scatter float64
	gauge   mdp.Gauge // unless it is zero, it turns the wear into readings
	set     []string
}

var weather = [][]float64{{0, 0.25, 0.05}, {0.27, 0, 0.22}, {0.03, 0.23, 0}}

func scaled(q [][]float64, factor float64) [][]float64 {
	out := make([][]float64, len(q))
	for i, row := range q {
		for _, rate := range row {
			out[i] = append(out[i], rate*factor)
		}
	}
	return out
}

// line is a chain that moves only between neighbours.
func line(m int, rate float64) [][]float64 {
	q := make([][]float64, m)
	for i := range q {
		q[i] = make([]float64, m)
	}
	for i := range m - 1 {
		q[i][i+1], q[i+1][i] = rate, rate
	}
	return q
}

// path is a history of the environment, with the wear that it has caused at each change.
type path struct{ times, states, wear []float64 }

func (p path) at(t float64) int {
	n, found := slices.BinarySearch(p.times, t)
	if !found {
		n--
	}
	return n
}

func (p *path) add(t float64, state int, rates []float64) {
	wear := 0.0
	if n := len(p.times) - 1; n >= 0 && rates != nil {
		wear = p.wear[n] + (t-p.times[n])*rates[int(p.states[n])]
	}
	p.times, p.states, p.wear = append(p.times, t), append(p.states, float64(state)), append(p.wear, wear)
}

// history returns what drives the wear, and what is logged.
func (p plant) history(rng *rand.Rand) (truth, logged path) {
	for t, state := 0.0, rng.IntN(len(p.q)); t < p.span; {
		truth.add(t, state, p.rates)
		wait, next := math.Inf(1), state
		for j, rate := range p.q[state] {
			if w := rng.ExpFloat64() / rate; j != state && w < wait {
				wait, next = w, j
			}
		}
		t, state = t+wait, next
	}
	truth.add(p.span, int(truth.states[len(truth.states)-1]), p.rates)
	if p.everyChange {
		return truth, truth
	}
	for t := 0.0; t < p.span; {
		logged.add(t, int(truth.states[truth.at(t)]), p.rates)
		if p.uneven {
			t += rng.ExpFloat64() + 1e-6
		} else {
			t++
		}
	}
	logged.add(p.span, int(truth.states[truth.at(p.span)]), p.rates)
	if p.held {
		return logged, logged
	}
	return truth, logged
}

func (p plant) logs(seed uint64) (env, wear []track) {
	rng := rand.New(rand.NewPCG(seed, 2024))
	var truth, logged path
	for part := range max(p.parts, 1) {
		name := fmt.Sprintf("p%05d", part)
		if part == 0 || p.own && part%max(p.copied, 1) == 0 {
			truth, logged = p.history(rng)
		}
		if p.own {
			env = append(env, track{name: name, key: name, times: logged.times, values: logged.states})
		} else if part == 0 {
			env = append(env, track{times: logged.times, values: logged.states})
		}
		if p.parts == 0 {
			break
		}
		tr := track{name: name, key: name}
		speed, before, worn := 1+p.frail*rng.NormFloat64(), 0.0, 0.0
		for t := 0.0; t <= p.span; {
			n := truth.at(t)
			total := truth.wear[n] + (t-truth.times[n])*p.rates[int(truth.states[n])]
			if mean := speed * (total - before); p.scatter > 0 && mean > 0 {
				worn += distuv.Gamma{Alpha: mean / p.scatter, Beta: 1 / p.scatter, Src: rng}.Rand()
			} else {
				worn += mean
			}
			reading := worn
			if before = total; p.gauge != (mdp.Gauge{}) {
				reading = fleet{gauge: p.gauge}.reading(worn / p.gauge.Span())
			}
			tr.times, tr.values = append(tr.times, t), append(tr.values, reading+p.noise*rng.NormFloat64())
			if p.limit > 0 && worn > p.limit {
				worn = 0
			}
			if p.ragged {
				t += p.every * (0.2 + 1.6*rng.Float64())
			} else {
				t += p.every
			}
		}
		wear = append(wear, tr)
	}
	return env, wear
}

// fit skips the files, for speed.
func (p plant) fit(t testing.TB, seed uint64) *Result {
	asLog := func(tracks []track) *log {
		l := &log{tracks: tracks, hasUnits: tracks[0].name != "", origins: []origin{{file: "log.csv"}}}
		for u := range tracks {
			tracks[u].rows = make([]int32, len(tracks[u].times))
			l.Rows += len(tracks[u].times)
		}
		return l
	}
	envTracks, wearTracks := p.logs(seed)
	env := &environment{log: asLog(envTracks), names: levelNames(len(p.q))}
	if env.assignStates(false) != nil {
		return nil // a state never occurred
	}
	env.findCopies()
	env.findGaps(p.everyChange)
	var wear *log
	if wearTracks != nil {
		wear = asLog(wearTracks)
	}
	r, err := fitLogs(context.Background(), env, wear, p.set, Options{Set: p.set, EveryChange: p.everyChange, Confidence: 0.95})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// files writes the logs as a user would bring them.
func (p plant) files(t testing.TB, seed uint64) Options {
	env, wear := p.logs(seed)
	o := Options{Environment: write(t, "env.csv", format("state", env, 0)), EveryChange: p.everyChange}
	if wear != nil {
		o.Wear = write(t, "wear.csv", format("wear", wear, 4))
	}
	return o
}

func write(t testing.TB, name, content string) string {
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func mentions(lines []string, phrase string) bool {
	return slices.ContainsFunc(lines, func(line string) bool { return strings.Contains(line, phrase) })
}

func (r Rate) holds(x float64) bool { return r.Low <= x && (r.High == nil || x <= *r.High) }

func format(column string, tracks []track, digits int) string {
	text := []byte("time," + column + "\n")
	if tracks[0].name != "" {
		text = append([]byte("unit,"), text...)
	}
	for _, tr := range tracks {
		for n, time := range tr.times {
			if tr.name != "" {
				text = append(append(text, tr.name...), ',')
			}
			text = append(strconv.AppendFloat(text, math.Round(time*1e8)/1e8, 'f', -1, 64), ',')
			text = append(strconv.AppendFloat(text, tr.values[n], 'f', digits, 64), '\n')
		}
	}
	return string(text)
}
