// Package agreement holds only tests, which set the simulator against the exact
// solver and against reference values. The two share no computation.
package agreement
