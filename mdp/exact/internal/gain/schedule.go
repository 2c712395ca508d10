package gain

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"wearsim/mdp"
	"wearsim/mdp/exact/internal/flow"
)

// occupation computes the law of W over a set time by uniformization, with the
// recursion of Sericola ("Occupation times in Markov processes", Stochastic Models
// 16(5), 2000). Between two neighbouring wear rates, the mass above w is a
// polynomial whose Bernstein coefficients follow from convex combinations alone.
//
// J is the law of a part that stops wearing at a random time, so its columns
// obey the same recursion from other boundary values.
type occupation struct {
	rates []float64
	// levels holds 0 and the wear rates, rising, each once.
	levels []float64
	// step is P = I + (Q − αI)/pace.
	step []float64
	pace float64
	// mean is the mean number of steps in the period, and degree the most that count.
	mean    float64
	degree  int
	n, size int
}

func newOccupation(m *mdp.Model, generator []float64, interval float64, columns int) *occupation {
	n := m.Size()
	o := &occupation{rates: m.WearRates, n: n, size: n * columns, pace: 1e-3 / interval}
	o.levels = slices.Compact(slices.Sorted(slices.Values(append([]float64{0}, m.WearRates...))))
	for i := range n {
		o.pace = max(o.pace, -generator[i*n+i])
	}
	o.step = floats.ScaleTo(make([]float64, n*n), 1/o.pace, generator)
	for i := range n {
		o.step[i*n+i]++
	}
	o.mean = o.pace * interval
	o.degree = int(min(o.mean+8.5*math.Sqrt(o.mean)+10, 1e9))
	return o
}

// ScheduleCost returns about how many multiplications [Schedule] takes for a law of
// so many columns, and how many numbers it holds meanwhile.
func ScheduleCost(m *mdp.Model, generator []float64, interval float64, columns int) (work, room float64) {
	o := newOccupation(m, generator, interval, columns)
	links := floats.Count(func(x float64) bool { return x != 0 }, o.step)
	coefficients := float64(len(o.levels)-1) * float64(o.degree+1)
	return coefficients * float64(o.degree) / 2 * float64((links+2*o.n)*(columns+4)), 3 * coefficients * float64(o.size)
}

// Schedule returns the law of a period of this length, in which the environment
// has the given generator, discount included. K is multiplied by factor, and J by
// timed, a matrix of n rows.
func Schedule(m *mdp.Model, generator []float64, interval, factor float64, timed []float64) *Law {
	n := m.Size()
	columns := n + len(timed)/n
	o := newOccupation(m, generator, interval, columns)
	// After k steps, the mass of all gains is start, and then P times that plus gained.
	start, gained := make([]float64, o.size), make([]float64, o.size)
	for i := range n {
		start[i*columns+i] = factor
		floats.ScaleTo(gained[i*columns+n:][:columns-n], 1/o.pace, timed[i*(columns-n):][:columns-n])
	}
	total, sums := o.run(start, gained)

	l := newLaw(columns, total, m.WearScatter, m.WearLimit)
	scale := scales(n, interval*floats.Max(timed), columns)
	above := total // the mass at or above the level
	for h, level := range o.levels {
		mass := slices.Clone(above)
		if h < len(sums) {
			floats.Sub(mass, sums[h][:o.size])
			above = sums[h][o.degree*o.size:]
			lo, hi := level*interval, o.levels[h+1]*interval
			l.tabulate(func(w float64) []float64 { return bernstein(sums[h], o.degree, (w-lo)/(hi-lo)) }, lo, hi, scale, 0)
		}
		if !slices.Contains(o.rates, level) {
			continue
		}
		for e := range mass { // the other entries are 0 but for rounding
			if i, j := e/columns, e%columns; o.rates[i] != level || j < n && o.rates[j] != level || j >= n && level > 0 {
				mass[e] = 0
			}
		}
		if floats.Max(mass) > 1e-15 {
			l.Atoms, l.top = append(l.Atoms, Atom{level * interval, mass}), max(l.top, min(level*interval, l.reach))
		}
	}
	return l
}

// scales returns the order of each column's entries: 1 for K, and time for the rest.
func scales(n int, time float64, columns int) []float64 {
	return slices.Concat(slices.Repeat([]float64{1}, n), slices.Repeat([]float64{time}, columns-n))
}

// run returns the mass of all gains, and for each gap between two levels the
// Bernstein coefficients of the mass above w.
func (o *occupation) run(all, gained []float64) (total []float64, sums [][]float64) {
	polynomials := func() [][]float64 {
		p := make([][]float64, len(o.levels)-1)
		for h := range p {
			p[h] = make([]float64, (o.degree+1)*o.size)
		}
		return p
	}
	last, next, sums := polynomials(), polynomials(), polynomials()
	total = make([]float64, o.size)
	chances := spread(o.degree, int(o.mean), func(k int) float64 { return o.mean / float64(k+1) })
	for steps, chance := range chances {
		if steps > 0 {
			all = flow.Times(o.step, all, o.n)
			floats.Add(all, gained)
		}
		for i := range o.n {
			o.advance(next, last, all, i, steps)
		}
		last, next = next, last
		if chance == 0 && float64(steps) < o.mean {
			continue
		}
		floats.AddScaled(total, chance, all)
		for h, sum := range sums {
			elevate(sum, steps, o.size)
			floats.AddScaled(sum[:(steps+1)*o.size], chance, last[h][:(steps+1)*o.size])
		}
	}
	return total, sums
}

// advance sets row i of the coefficients for so many steps, from those for one fewer.
func (o *occupation) advance(next, last [][]float64, all []float64, i, steps int) {
	columns, rate := o.size/o.n, o.rates[i]
	row := func(p []float64, k, i int) []float64 { return p[k*o.size+i*columns:][:columns] }
	mix := func(to, neighbour, earlier []float64, k int, share float64) {
		for c, x := range neighbour {
			to[c] = (1 - share) * x
		}
		for j, chance := range o.step[i*o.n:][:o.n] {
			if chance != 0 {
				for c, x := range row(earlier, k, j) {
					to[c] += share * chance * x
				}
			}
		}
		for c, x := range to {
			if x < 1e-200 { // subnormal numbers are slow
				to[c] = 0
			}
		}
	}
	own, _ := slices.BinarySearch(o.levels, rate)
	edge := row(all, 0, i)
	for h := range own { // below the state's own rate, upwards
		copy(row(next[h], 0, i), edge)
		share := (o.levels[h+1] - o.levels[h]) / (rate - o.levels[h])
		for k := 1; k <= steps; k++ {
			mix(row(next[h], k, i), row(next[h], k-1, i), last[h], k-1, share)
		}
		edge = row(next[h], steps, i)
	}
	edge = make([]float64, columns)
	for h := len(next) - 1; h >= own; h-- { // above it, downwards
		copy(row(next[h], steps, i), edge)
		share := (o.levels[h+1] - o.levels[h]) / (o.levels[h+1] - rate)
		for k := steps - 1; k >= 0; k-- {
			mix(row(next[h], k, i), row(next[h], k+1, i), last[h], k, share)
		}
		edge = row(next[h], 0, i)
	}
}

// elevate rewrites a polynomial in Bernstein's form with the next degree, which is given.
func elevate(p []float64, degree, size int) {
	for k := degree; k > 0; k-- {
		share, to := float64(k)/float64(degree), p[k*size:][:size]
		for e, x := range p[(k-1)*size:][:size] {
			to[e] += share * (x - to[e])
		}
	}
}

// bernstein returns the value at x in [0, 1] of a polynomial in Bernstein's form.
func bernstein(p []float64, degree int, x float64) []float64 {
	x = max(0, min(x, 1))
	value := make([]float64, len(p)/(degree+1))
	odds := func(k int) float64 { return x * float64(degree-k) / ((1 - x) * float64(k+1)) }
	for k, weight := range spread(degree, min(int(x*float64(degree+1)), degree), odds) {
		if weight > 0 {
			floats.AddScaled(value, weight, p[k*len(value):][:len(value)])
		}
	}
	return value
}

// spread returns a law on 0, …, last, from its mode and the ratio of each chance to
// the one before. Negligible chances are 0.
func spread(last, mode int, ratio func(k int) float64) []float64 {
	const negligible = 1e-19
	p := make([]float64, last+1)
	p[mode] = 1
	for k := mode; k < last && p[k] > negligible; k++ {
		p[k+1] = p[k] * ratio(k)
	}
	for k := mode; k > 0 && p[k] > negligible; k-- {
		p[k-1] = p[k] / ratio(k-1)
	}
	floats.Scale(1/floats.Sum(p), p)
	return p
}
