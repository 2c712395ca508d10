// Package ensemble estimates a policy's cost from weighted lives of parts.
//
// # The estimator
//
// A node is a state of the environment and a cell of wear and age. A new part, a
// failed one and an outgoing one each have a cell of their own. For any function
// G of the node, which is called the guide, the cost from the start law ν is
//
//	J = ν·G + Σ_i w_i E_i[ Σ over a life's steps of (cost + G(next) − G(now)) ],
//
// where everything is discounted, and w_i is the discounted number of lives that
// begin in state i. A batch launches lives with the weights w, and tallies the
// sum. The guide and w solve the Markov chain on the nodes whose transitions are
// those tallied so far, which is iterative aggregation and disaggregation
// (Koury, McAllister and Stewart, SIAM Journal on Algebraic and Discrete Methods
// 5(2), 1984). A poor guide adds variance. It adds bias only as the product of
// its error and that of w.
//
// No discount is treated as one too slight to matter, and J is then scaled by its rate.
//
// # A batch
//
// The lives advance together, as a weighted ensemble (Huber and Kim, Biophysical
// Journal 70(1), 1996). A batch takes the cells in the order in which lives pass
// them, and repeats two things in each until it is empty.
//
// Resampling sorts the children that wait there, and passes their weight through
// the environment's exact law of moves. Each node then gets a number of parents that
// grows with its weight times its importance, and picks them at even spaces. So
// a rare state, a rare failure, or the few fast lives that a steep discount leaves
// get the effort that they deserve. A node's parents take their random numbers from
// a Fibonacci lattice, as in array-RQMC (L'Ecuyer, Lécot and Tuffin, Operations
// Research 56(4), 2008).
//
// A step takes each parent to its next event. The chances that its life ends are
// tallied in closed form, and the rest of its weight goes to two or three children.
// The guide's slopes say what luck each step and each resampling had, and the sum
// of that luck is a control variate.
//
// Events that cannot matter take no step of their own. A parent skips inspections
// while no limit is within reach, and coasts through the moves between inspections.
package ensemble
