package ensemble

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"wearsim/sim/internal/vector"
)

// gains holds the wear of a block's children, up to three for each parent.
type gains struct {
	// fails is an unbiased estimate of the chance that a child's gain would pass the
	// limit, and wear is drawn given that it does not.
	fails, wear [3 * blockSize]float64
	// excess is the first gain that was drawn, whether that passed the limit or not, less its mean.
	excess [3 * blockSize]float64

	// shifts says where each coordinate of the points goes on from.
	shifts [3]float64
	// In units of the scatter, a gain is a gamma variate of scale 1.
	shape, room, variate, boost, judge, tail [3 * blockSize]float64
}

const (
	leastShape, mostShape = 1e-100, 1e100
	// tailEffort is how many times more often a failure is worked out than its cost warrants.
	tailEffort = 30
)

// gain finds the wear after steps of the given lengths, which take the parents in turn.
func (p *population) gain(q *parents, lengths []float64) *gains {
	g, rate, n := &p.gains, p.here.rate, len(q.wear)
	clear(g.fails[:len(lengths)])
	clear(g.excess[:len(lengths)])
	if p.scatter == 0 || rate == 0 {
		for first := 0; first < len(lengths); first += n {
			for k, wear := range q.wear {
				g.wear[first+k] = lesser(wear+rate*lengths[first+k], p.almostWorn)
			}
		}
		return g
	}

	perScatter, m := 1/p.scatter, padded(len(lengths))
	for first := 0; first < len(lengths); first += n {
		for k, wear := range q.wear {
			c := first + k
			g.wear[c], g.room[c] = wear, (p.limit-wear)*perScatter
			g.shape[c] = lesser(greater(rate*lengths[c]*perScatter, leastShape), mostShape)
		}
	}
	p.spread(g.variate[:m], 0)
	p.spread(g.boost[:m], 1)
	p.spread(g.judge[:m], 2)
	if len(lengths) == 3*n { // the visit's time is not random, so the better point is free
		for k, point := range q.point {
			g.variate[2*n+k] = fold(point)
		}
	}
	vector.Gamma(g.variate[:m], g.boost[:m], g.judge[:m], g.shape[:m])
	vector.Tail(g.tail[:m], g.shape[:m], g.room[:m])

	// A tail that hardly matters is worked out only now and then, by systematic roulette.
	effort, wheel := p.tailEffort(), p.random.uniform()
	scatter, least, most := p.scatter, leastWear*p.limit, p.almostWorn
	for c, length := range lengths {
		if length == 0 {
			continue
		}
		shape, room, gain := g.shape[c], g.room[c], g.variate[c]
		if gain < 0 {
			gain = gammaVariate(shape, &p.random)
		}
		if shape > room { // the part is likely to fail, and one draw tells well enough
			if gain >= room {
				g.fails[c] = 1
				continue
			}
		} else {
			if g.tail[c] < 0.1 { // near the limit the cost is far from linear
				g.excess[c] = (gain - shape) * scatter
			}
			for gain >= room {
				gain = gammaVariate(shape, &p.random)
			}
			odds := lesser(g.tail[c]*effort, 1)
			if wheel += odds; wheel >= 1 {
				wheel--
				g.fails[c] = lesser(gammaTail(shape, room)/odds, 1)
			}
		}
		// The variate may underflow, but a part that has run is not new.
		g.wear[c] = lesser(g.wear[c]+greater(gain*scatter, least), most)
	}
	return g
}

// tailEffort returns the odds, over its chance, with which a failure is worked out.
func (p *population) tailEffort() float64 {
	return tailEffort * greater(p.worstFailure/p.importance[p.node], 1)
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

// gammaVariate draws by the method of [vector.Gamma], until a try is accepted.
func gammaVariate(shape float64, random *stream) float64 {
	for {
		var variate, boost, judge [4]float64
		for k := range variate {
			variate[k], boost[k], judge[k] = random.uniform(), random.uniform(), random.uniform()
		}
		vector.Gamma(variate[:], boost[:], judge[:], []float64{shape, shape, shape, shape})
		for _, gain := range variate {
			if gain >= 0 {
				return gain
			}
		}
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
