package ensemble

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"wearsim/sim/internal/vector"
)

// gains holds the wear of a block's children, up to three for each parent.
type gains struct {
	// fails and lasts are unbiased estimates of the shares of a child's weight that
	// pass the limit, and that go on with the wear.
	fails, lasts, wear [3 * blockSize]float64
	// excess is the gain less its mean, whether that passed the limit or not.
	excess [3 * blockSize]float64

	// shifts says where each coordinate of the points goes on from.
	shifts [3]float64
	// In units of the scatter, a gain is a gamma variate of scale 1.
	shape, room, variate, chance, judge, tail [3 * blockSize]float64
}

const (
	leastShape, mostShape = 1e-100, 1e100
	// tailEffort is how many times more often a failure is worked out than its cost warrants.
	tailEffort = 30
	// A lattice of leastWeighed parents or more weighs each try at a gain, and rejects
	// none, so that the cost stays a smooth function of its points. In a smaller one
	// the weights would not even out.
	leastWeighed = 55
)

// gain finds the wear after steps of the given lengths, which take the parents in turn.
func (p *population) gain(q *parents, lengths []float64) *gains {
	g, rate, n := &p.gains, p.here.rate, len(q.wear)
	if p.scatter == 0 || rate == 0 {
		for first := 0; first < len(lengths); first += n {
			for k, wear := range q.wear {
				c := first + k
				g.wear[c], g.fails[c], g.lasts[c], g.excess[c] = lesser(wear+rate*lengths[c], p.almostWorn), 0, 1, 0
			}
		}
		return g
	}
	if p.side == pastLeap {
		return p.leap(q, lengths)
	}
	p.tryGains(q, lengths)

	// A tail that hardly matters is worked out only now and then, by systematic roulette.
	effort, wheel := p.tailEffort(), p.random.uniform()
	scatter, least, most := p.scatter, leastWear*p.limit, p.almostWorn
	for c, length := range lengths {
		if g.fails[c], g.excess[c] = 0, 0; length == 0 {
			g.lasts[c] = 1
			continue
		}
		shape, room, gain := g.shape[c], g.room[c], g.variate[c]
		if !p.weighing {
			if g.lasts[c] = 1; g.judge[c] >= g.chance[c] {
				gain = p.random.gamma(shape)
			}
		}
		likely := shape > room // to fail, so that one draw tells well enough
		if !likely {
			if g.tail[c] < 0.1 && p.side == anyGain { // near the limit the cost is far from linear
				g.excess[c] = g.lasts[c] * (gain - shape) * scatter
			}
			odds := lesser(g.tail[c]*effort, 1)
			if wheel += odds; wheel >= 1 {
				wheel--
				g.fails[c] = lesser(gammaTail(shape, room)/odds, 1)
			}
			if !p.weighing {
				for g.lasts[c] = 1 - g.fails[c]; gain >= room; {
					gain = p.random.gamma(shape)
				}
			}
		}
		if gain >= room {
			if likely {
				g.fails[c] = g.lasts[c]
			}
			g.lasts[c] = 0
		}
		// The variate may underflow, but a part that has run is not new.
		g.wear[c] = lesser(g.wear[c]+greater(gain*scatter, least), most)
		if p.side == belowLeap && g.wear[c] >= p.around.leap {
			g.lasts[c] = 0
		}
	}
	return g
}

// apply gives the first children their wear, and the weight that lasts. It returns
// the sum of that weight, and their weighted excess.
func (g *gains) apply(children []child) (weight, excess float64) {
	for k := range children {
		c := &children[k]
		excess += c.weight * g.excess[k]
		c.wear, c.weight = g.wear[k], c.weight*g.lasts[k]
		weight += c.weight
	}
	return weight, excess
}

// tryGains makes the first try at each gain, and finds roughly how likely that is to pass the limit.
func (p *population) tryGains(q *parents, lengths []float64) {
	g, n, m, perScatter := &p.gains, len(q.wear), padded(len(lengths)), 1/p.scatter
	for first := 0; first < len(lengths); first += n {
		for k, wear := range q.wear {
			c := first + k
			g.wear[c], g.room[c] = wear, (p.limit-wear)*perScatter
			g.shape[c] = lesser(greater(p.here.rate*lengths[c]*perScatter, leastShape), mostShape)
		}
	}
	p.spread(g.variate[:m], 0)
	p.spread(g.chance[:m], 1)
	if !p.weighing {
		p.spread(g.judge[:m], 2)
	}
	if len(lengths) == 3*n { // the last step's length is not random, so the better point is free
		for k, point := range q.point {
			g.variate[2*n+k] = fold(point)
		}
	}
	vector.Gamma(g.variate[:m], g.chance[:], g.lasts[:], g.shape[:])
	vector.Tail(g.tail[:m], g.shape[:], g.room[:])
}

// tailEffort returns the odds, over its chance, with which a failure is worked out.
func (p *population) tailEffort() float64 {
	return tailEffort * greater(1, p.worstFailure/p.importance[p.node])
}

// strides are those of a Kronecker sequence: the fractions of √2, √3 and √7.
var strides = [3]float64{math.Sqrt2 - 1, 0.7320508075688772, 0.6457513110645907}

// spread fills in one coordinate of some uniform points.
func (p *population) spread(points []float64, coordinate int) {
	if p.even {
		shift := &p.gains.shifts[coordinate]
		vector.Folded(points, *shift, strides[coordinate])
		_, *shift = math.Modf(*shift + float64(len(points))*strides[coordinate])
		return
	}
	for k := range points {
		points[k] = p.random.uniform()
	}
}

// gammaTail returns the chance that a gamma variate exceeds x. In the usual range it
// sums a series, or Legendre's continued fraction with no division (DLMF 8.7.3 and
// 8.9.2), which is up to a hundred times faster than the library.
func gammaTail(shape, x float64) float64 {
	if x < 2 {
		sum := 0.0
		for k, term := 1.0, -x; math.Abs(term) > 1e-14*x; k, term = k+1, -term*x/(k+1) {
			sum += term / (shape + k)
		}
		logGamma, _ := math.Lgamma(1 + shape)
		if shape < 1e-5 { // the sum 1 + shape would lose its digits
			const euler = 0.5772156649015329
			logGamma = shape * (shape*math.Pi*math.Pi/12 - euler)
		}
		lead := math.Expm1(shape*math.Log(x) - logGamma)
		return -lead - (1+lead)*shape*sum
	}
	if x > 1e3 || x < shape {
		return mathext.GammaIncRegComp(shape, x)
	}
	// The fraction is 1/(b₀ + a₁/(b₁ + …)), with aₖ = k(shape − k) and bₖ = x + 1 − shape + 2k.
	b := x + 1 - shape
	aboveBefore, above, belowBefore, below, gap := 0.0, 1.0, 1.0, b, 1.0
	// Two neighbouring convergents differ by gap/(below·belowBefore).
	for k := 1.0; gap > 1e-11*above*belowBefore; k++ {
		if below > 1e140 {
			return mathext.GammaIncRegComp(shape, x)
		}
		a := k * (shape - k)
		b, gap = b+2, gap*math.Abs(a)
		aboveBefore, above, belowBefore, below = above, b*above+a*aboveBefore, below, b*below+a*belowBefore
	}
	logGamma, _ := math.Lgamma(shape)
	return math.Exp(shape*math.Log(x)-x-logGamma) * above / below
}
