package wear

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"wearsim/scenarios/fit/internal/nnls"
)

// normal holds the normal equations XᵀX r = Xᵀy of some increments.
type normal struct {
	count int
	xx    *mat.SymDense
	xy    *mat.VecDense
}

func newNormal(m int) *normal {
	return &normal{xx: mat.NewSymDense(m, nil), xy: mat.NewVecDense(m, nil)}
}

func (n *normal) add(other *normal) {
	n.count += other.count
	n.xx.AddSym(n.xx, other.xx)
	n.xy.AddVec(n.xy, other.xy)
}

// regression is a least-squares fit of increments y to times in states X.
type regression struct {
	m       int
	cells   []*normal // nil where empty
	total   *normal
	inverse *mat.SymDense
	free    *mat.VecDense // the rates without their constraint
	rates   []float64     // with it
	fitted  []float64
	// The rates' error, as the groups, the blocks and the cells each show it.
	byGroup, byBlock, byCell replicates
	// designError is how far the error in X itself may move the rates.
	designError *mat.VecDense
}

// leastSquares finds only the unconstrained rates.
func leastSquares(x, y []float64, m int, c clusters) *regression {
	r := &regression{m: m, cells: make([]*normal, c.byCell().size), total: newNormal(m), designError: mat.NewVecDense(m, nil)}
	for n, rise := range y {
		if r.cells[c.cell[n]] == nil {
			r.cells[c.cell[n]] = newNormal(m)
		}
		cell, row := r.cells[c.cell[n]], x[n*m:][:m]
		cell.count++
		xx, xy := cell.xx.RawSymmetric().Data, cell.xy.RawVector().Data
		for i, time := range row {
			xy[i] += time * rise
			for j := i; j < m; j++ {
				xx[i*m+j] += time * row[j]
			}
		}
	}
	for _, cell := range r.cells {
		if cell != nil {
			r.total.add(cell)
		}
	}
	r.inverse = nnls.Inverse(r.total.xx)
	r.free = mat.NewVecDense(m, nil)
	r.free.MulVec(r.inverse, r.total.xy)
	return r
}

func regress(x, y []float64, m int, c clusters) *regression {
	r := leastSquares(x, y, m, c)
	// A ridge too small to see picks one of the answers where there are many.
	ridged := mat.NewSymDense(m, nil)
	for ridge := 1e-13; r.rates == nil && ridge < 1; ridge *= 100 {
		ridged.CopySym(r.total.xx)
		for i := range m {
			if d := ridged.At(i, i); d > 0 {
				ridged.SetSym(i, i, d*(1+ridge))
			} else {
				ridged.SetSym(i, i, 1)
			}
		}
		r.rates, _ = nnls.Solve(ridged, r.total.xy.RawVector().Data)
	}
	if r.rates == nil {
		r.rates = make([]float64, m)
		r.inverse.Zero() // nothing is determined
	}
	for i, rate := range r.rates {
		if rate < 1e-10*floats.Max(r.rates) {
			r.rates[i] = 0 // rounding, where the fit is exact
		}
	}
	r.fitted = make([]float64, len(y))
	for n := range y {
		r.fitted[n] = floats.Dot(x[n*m:][:m], r.rates)
	}
	r.byGroup, r.byBlock, r.byCell = r.jackknife(c.byGroup()), r.jackknife(c.byBlock()), r.jackknife(c.byCell())
	return r
}

// determined reports whether the increments single out the rate of state i. They
// do not if they spend no time there, or always in a fixed mix with other states.
func (r *regression) determined(i int) bool {
	inflation := r.inverse.At(i, i) * r.total.xx.At(i, i)
	return inflation > 0 && inflation < 1e8
}

// replicates are those of the delete-one-cluster jackknife: for each cluster, how
// far the rates move without it, and its share of their variance if all errors were alike.
type replicates struct {
	shifts []*mat.VecDense
	shares []*mat.Dense
}

func (r *regression) jackknife(p partition) replicates {
	members := make([]*normal, p.size)
	for cell, n := range r.cells {
		if n != nil {
			if members[p.of(cell)] == nil {
				members[p.of(cell)] = newNormal(r.m)
			}
			members[p.of(cell)].add(n)
		}
	}
	var s replicates
	for _, n := range members {
		if n == nil {
			continue
		}
		var rest mat.SymDense
		rest.ScaleSym(-1, n.xx)
		rest.AddSym(&rest, r.total.xx)
		var score, shift mat.VecDense
		score.MulVec(n.xx, r.free)
		score.SubVec(&score, n.xy)
		shift.MulVec(nnls.Inverse(&rest), &score)
		var share mat.Dense
		share.Product(r.inverse, n.xx, r.inverse)
		s.shifts, s.shares = append(s.shifts, &shift), append(s.shares, &share)
	}
	return s
}

// variance returns the jackknife's variance of contrast·rates, and its degrees
// of freedom: one less than the effective number of clusters (Kish, 1965).
func (s replicates) variance(contrast *mat.VecDense) (variance, freedom float64) {
	var sum, squares float64
	for k, shift := range s.shifts {
		variance += math.Pow(mat.Dot(contrast, shift), 2)
		share := mat.Inner(contrast, s.shares[k], contrast)
		sum, squares = sum+share, squares+share*share
	}
	n := float64(len(s.shifts))
	return variance * (n - 1) / n, sum*sum/squares - 1
}

// halfWidth returns the half-width of the interval for contrast·rates: the
// widest of those by group, by block, and by both at once (Cameron, Gelbach and
// Miller, 2011). It is +Inf where the data hold no repetition to judge by.
func (r *regression) halfWidth(contrast *mat.VecDense, confidence float64) float64 {
	shared, _ := r.byCell.variance(contrast)
	var widest, squares, variances float64
	usable := 0
	for k, s := range []replicates{r.byGroup, r.byBlock} {
		variance, freedom := s.variance(contrast)
		if !(freedom > 1e-3) {
			continue // one cluster holds all there is to know
		}
		// Two or three clusters make any interval very wide, so they count only
		// if they differ far more than their cells do.
		if len(s.shifts) < FewestClusters && variance <= 4*shared {
			continue
		}
		// With one state no unseen move is shared, so time counts only if it shows.
		if k == 1 && r.m == 1 && len(r.byGroup.shifts) >= FewestClusters && usable == 1 && (freedom < 2 || variance <= shared*beyondChance(freedom)) {
			continue
		}
		square := variance * math.Pow(student(max(freedom, 1), confidence), 2)
		widest, squares, variances = max(widest, square), squares+square, variances+variance
		usable++
	}
	if usable == 0 || r.total.count <= r.m {
		return math.Inf(1)
	}
	if usable == 2 && variances > 0 { // the cells' own scatter was counted twice
		widest = max(widest, squares*(1-shared/variances))
	}
	return math.Hypot(math.Sqrt(widest), mat.Dot(contrast, r.designError))
}

// beyondChance returns the ratio to its true value that an estimate of a variance passes once in 200 times.
func beyondChance(freedom float64) float64 {
	return distuv.ChiSquared{K: freedom}.Quantile(0.995) / freedom
}

func student(freedom, confidence float64) float64 {
	return distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile((1 + confidence) / 2)
}

// interval bounds the rate of state i. It is laid around the unconstrained
// estimate, whose error is symmetric also where a true rate is zero, and then
// cut off at zero.
func (r *regression) interval(i int, confidence float64) (low, high float64) {
	contrast := mat.NewVecDense(r.m, nil)
	contrast.SetVec(i, 1)
	centre := r.free.AtVec(i)
	half := r.halfWidth(contrast, confidence) + 1e-9*floats.Max(r.rates) // rounding, where the fit is exact
	return max(0, min(centre-half, r.rates[i])), max(max(centre, 0)+half, r.rates[i])
}

// distinct reports whether the interval for r_i − r_j excludes zero.
func (r *regression) distinct(i, j int, confidence float64) bool {
	contrast := mat.NewVecDense(r.m, nil)
	contrast.SetVec(i, 1)
	contrast.SetVec(j, -1)
	return math.Abs(mat.Dot(contrast, r.free)) > r.halfWidth(contrast, confidence)+1e-9*floats.Max(r.rates)
}
