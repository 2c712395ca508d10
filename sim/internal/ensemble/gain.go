package ensemble

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"wearsim/sim/internal/vector"
)

// gains holds the wear of a block's children, two for each parent.
type gains struct {
	// fails is an unbiased estimate of the chance that a child's gain would pass the
	// limit, and wear is drawn given that it does not.
	fails, wear [2 * blockSize]float64
	// shortfall is the mean gain less the first that was drawn, whether that passed the limit or not.
	shortfall [2 * blockSize]float64

	// points holds the last point of each twin's sequence for the three numbers of a gamma variate.
	points [2][3]uint64

	shape, room, normal, cube, logCube, logUniform, boost, bound, spare [2 * blockSize]float64
}

// strides are those of a Kronecker sequence: the fractions of √2, √3 and √7.
var strides = [3]uint64{0x6a09e667f3bcc909, 0xbb67ae8584caa73b, 0xa54ff53a5f1d36f1}

// shift draws the points of a new generation.
func (g *gains) shift(random *stream) {
	for twin := range g.points {
		for k := range strides {
			g.points[twin][k] = random.bits()
		}
	}
}

// gain finds the wear after steps of the given lengths.
func (p *population) gain(parents []parent, lengths []float64) {
	g := &p.gains
	if p.scatter == 0 {
		for c, length := range lengths {
			q := &parents[c/2]
			g.wear[c], g.fails[c], g.shortfall[c] = lesser(q.wear+p.states[q.state].rate*length, p.almostWorn), 0, 0
		}
		return
	}

	// In units of the scatter, a gain is a gamma variate of scale 1.
	perScatter := 1 / p.scatter
	for c, length := range lengths {
		q := &parents[c/2]
		g.shape[c] = lesser(greater(p.states[q.state].rate*length*perScatter, leastShape), mostShape)
		g.room[c] = (p.limit - q.wear) * perScatter
	}
	g.propose(len(lengths), p.even)
	worst := p.worstFailure()
	for c, length := range lengths {
		q := &parents[c/2]
		if g.wear[c], g.fails[c], g.shortfall[c] = q.wear, 0, 0; q.cell == failedCell || q.cell == outgoingCell || p.states[q.state].rate*length == 0 {
			continue
		}
		shape, room := g.shape[c], g.room[c]
		gain := g.accepted(c, &p.random)
		if shape > room { // the part is likely to fail, and one draw tells well enough
			if gain >= room {
				g.fails[c] = 1
				continue
			}
		} else {
			if beyond := room - shape - 2; beyond > 0 && beyond*beyond > 4*shape { // the cost is far from linear near the limit
				g.shortfall[c] = (shape - gain) * p.scatter
			}
			for gain >= room {
				gain = gammaVariate(shape, &p.random)
			}
			// A tail that hardly matters is worked out only now and then.
			odds := g.bound[c] * greater(tailEffort*worst/p.importance[q.cell*p.grid.states+q.state], 1)
			if odds >= 1 || p.random.uniform() < odds {
				g.fails[c] = lesser(mathext.GammaIncRegComp(shape, room)/lesser(odds, 1), 1)
			}
		}
		// The variate may underflow, but a part that has run is not new.
		g.wear[c] = lesser(q.wear+greater(gain*p.scatter, leastWear*p.limit), p.almostWorn)
	}
}

const (
	leastShape, mostShape = 1e-100, 1e100
	// tailEffort is how many times more often a failure is worked out than its cost warrants.
	tailEffort = 10
)

// propose makes the first try of n gamma variates by the method of Marsaglia and
// Tsang (ACM Transactions on Mathematical Software 26(3), 2000), and finds
// Chernoff's bound on the chance that each passes its room.
func (g *gains) propose(n int, even bool) {
	for c := range n {
		points := &g.points[c%2]
		a, b, u := points[0]+strides[0], points[1]+strides[1], points[2]+strides[2]
		if *points = [3]uint64{a, b, u}; !even {
			a, b, u = mix(a), mix(b), mix(u)
		}
		g.normal[c], g.boost[c], g.logUniform[c] = unit(fold(a)), unit(fold(b)), unit(u)
		g.bound[c] = g.room[c] / g.shape[c]
	}
	m := padded(n)
	vector.Normal(g.normal[:m])
	vector.Log(g.boost[:m])
	vector.Log(g.logUniform[:m])
	vector.Log(g.bound[:m])
	for c := range n {
		shape := g.shape[c]
		g.bound[c] = greater(g.room[c]-shape-shape*g.bound[c], 0)
		if g.boost[c] /= -shape; shape >= 1 {
			g.boost[c] = 0
		}
		root := 1 + g.normal[c]/math.Sqrt(9*centre(shape))
		g.cube[c] = greater(root*root*root, leastWeight)
		g.logCube[c] = g.cube[c]
	}
	vector.Log(g.logCube[:m])
	vector.Decay(g.boost[:m], g.spare[:])
	vector.Decay(g.bound[:m], g.spare[:])
}

// centre is Marsaglia and Tsang's d. A shape below 1 is raised by 1, and the
// variate is then multiplied by a uniform number to the power 1/shape.
func centre(shape float64) float64 {
	if shape < 1 {
		return shape + 2.0/3
	}
	return shape - 1.0/3
}

// accepted returns the variate that was proposed, or another if it is rejected.
func (g *gains) accepted(c int, random *stream) float64 {
	d, cube := centre(g.shape[c]), g.cube[c]
	if !(g.logUniform[c] < g.normal[c]*g.normal[c]/2+d*(1-cube+g.logCube[c])) {
		cube = acceptedCube(d, random)
	}
	return d * cube * g.boost[c]
}

func acceptedCube(d float64, random *stream) float64 {
	for {
		z := mathext.NormalQuantile(random.uniform())
		root := 1 + z/math.Sqrt(9*d)
		cube, u := root*root*root, random.uniform()
		if root > 0 && (u < 1-0.0331*z*z*z*z || math.Log(u) < z*z/2+d*(1-cube+math.Log(cube))) {
			return cube
		}
	}
}

func gammaVariate(shape float64, random *stream) float64 {
	gain := centre(shape) * acceptedCube(centre(shape), random)
	if shape < 1 {
		gain *= math.Pow(random.uniform(), 1/shape)
	}
	return gain
}
