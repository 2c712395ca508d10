package gain

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// support returns the range outside which Gamma(a, 1) has a mass below 1e-16.
// Conversely, only a shape in the range for x leaves it in doubt whether x is passed.
func support(a float64) (lo, hi float64) {
	width := 8.5 * math.Sqrt(a)
	return max(0, a-width-40), a + width + 40
}

// largeShape is where gonum's incomplete gamma function runs out of terms in the tails.
const largeShape = 1e4

// lower returns the chance that Gamma(a, 1) is below x. A large shape takes the
// first terms of Temme's uniform expansion (DLMF, section 8.12).
func lower(a, x float64) float64 {
	if a < largeShape {
		return mathext.GammaIncReg(a, x)
	}
	t := (x - a) / a
	eta := math.Copysign(math.Sqrt(2*max(0, t-math.Log1p(t))), t)
	if math.Abs(eta) > 0.1 {
		return max(0, math.Copysign(1, t))
	}
	c := -1.0/3 + eta*(1.0/12+eta*(-2.0/135+eta*(1.0/864+eta/2835))) - (1.0/540+eta/288)/a
	return math.Erfc(-eta*math.Sqrt(a/2))/2 - c*math.Exp(-a*eta*eta/2)/math.Sqrt(2*math.Pi*a)
}

// gamma is the law Gamma(shape, 1).
type gamma struct{ shape, logNorm float64 }

// stirlingShape is where the logarithm of the density, taken plainly, loses digits.
const stirlingShape = 500

func newGamma(a float64) gamma {
	if a >= stirlingShape {
		return gamma{a, math.Log(a/(2*math.Pi))/2 - (1-1/(30*a*a))/(12*a)}
	}
	logGamma, _ := math.Lgamma(a)
	return gamma{a, -logGamma}
}

// moment returns x times the density at x, given the logarithm of x too.
func (g gamma) moment(x, logX float64) float64 {
	if g.shape >= stirlingShape {
		t := (x - g.shape) / g.shape
		return math.Exp(g.logNorm + g.shape*(math.Log1p(t)-t))
	}
	return math.Exp(g.logNorm + g.shape*logX - x)
}

// below returns the chance of being below x, and the mean of the shortfall from x.
func (g gamma) below(x float64) (chance, shortfall float64) {
	if x == 0 {
		return 0, 0
	}
	chance = lower(g.shape, x)
	return chance, (x-g.shape)*chance + g.moment(x, math.Log(x))
}
