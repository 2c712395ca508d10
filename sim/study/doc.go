// Package study answers questions about a scenario. It is the one place where
// the solver and the simulator meet.
//
// [Compare] is the main job. Every result carries the scenario as run and the
// seed, and is the same for the same input whatever the number of workers,
// unless its context ended first.
package study
