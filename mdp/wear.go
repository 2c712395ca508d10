package mdp

// Failure says when a failure comes to light.
type Failure int

const (
	// Hidden failures lie until the next inspection finds them.
	Hidden Failure = iota
	// Evident failures show at once. The part is replaced that instant, for the
	// reactive cost of that instant's state. No fee is paid, and the wait for
	// the next inspection starts afresh.
	Evident
)

// String returns the name that a scenario file uses.
func (f Failure) String() string {
	if f == Evident {
		return "evident"
	}
	return "hidden"
}

// Wear is the law by which a part wears and fails.
type Wear struct {
	// Rates holds r_i ≥ 0 for each state.
	Rates []float64
	// Limit is ψ > 0, the wear at which a part has failed.
	Limit float64
	// Scatter is β ≥ 0. Over a stretch in which the rates add up to w, a part
	// gains Gamma(shape w/β, scale β), with mean w and variance βw: a gamma
	// process. With β = 0 it gains just w, as in the paper.
	Scatter float64
	Failure Failure
}

// Wear returns the model's law of wear, which shares the model's memory.
func (m *Model) Wear() Wear {
	return Wear{Rates: m.WearRates, Limit: m.WearLimit, Scatter: m.WearScatter, Failure: m.Failure}
}

// Slack is the share of a limit by which a wear or an age may fall short of it,
// and still have reached it. Ten steps of 0.1 thus reach 1.
const Slack = 1e-9

// Reached reports whether a wear or an age has reached a limit ≥ 0, to within [Slack].
func Reached(x, limit float64) bool { return x >= limit*(1-Slack) }
