// Package agreement holds only tests, which set the simulator against the exact
// solver and against reference values. The two share no computation.
//
// Three studies measure how often the simulator's intervals hold the exact cost,
// with the stopping rule on: on random models, on widely drawn ones, and on those
// of scenarios/hard. Each is brief by default. To run them at full size:
//
//	go test ./sim/internal/agreement -run Models -full -v -timeout 1h
//
// A fault names its model and seed. To look at one model more closely:
//
//	go test ./sim/internal/agreement -run WideModels -v -first 17 -models 1 -repeats 200
package agreement
