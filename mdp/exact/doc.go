// Package exact solves the replacement problem of package mdp with no grid.
//
// V_i(x) is the expected discounted cost from an inspection that shows wear x in
// state i. For a working part it is either R_i, the cost of replacing, or
// U_i(x), the cost of waiting. Two matrices cover all four conventions: −A
// generates what happens between inspections, discount included, and B holds
// the discounted rates of inspections. With H = A⁻¹B, the paper's eq. 3 becomes
//
//	diag(r) U′(x) = A U(x) − B V(x),   U(ψ−) = H (c2 + V(0)),   R = c1 + H V(0).
//
// A backward pass follows this equation from ψ down to 0 by series that are summed to
// rounding error, and Newton's method finds the V(0) that a pass reproduces.
// docs/solver.md has the details, and the terms for plant costs.
//
// Every function checks its model, and leaves it unchanged. Costs are accurate
// to about 1e-10 of themselves, also when they are tiny (down to 1e-250), when λ
// is as near 1 as a model may have it, and when wear rates are far apart or 0.
// A function that cannot converge, or that would need more than a few minutes,
// returns an error.
//
// [Outlook] answers undiscounted questions about one part: whether it fails
// before the next inspection, and how long it has left.
package exact
