package scenarios

import "wearsim/scenarios/sheet"

// Claim is what one row of a claims file says about one state.
type Claim struct {
	// Row is the row in the file, from 1. State is the state's index, from 0.
	Row, State int
	// Wear is where Value holds.
	Wear float64
	// Threshold and Value are nil where the row gives none.
	Threshold, Value *sheet.Rounded
}

// Claims are the results of another solver, to be checked by simulation.
type Claims struct {
	File string
	Rows []Claim
	// Warnings says what was guessed or left out while reading.
	Warnings []string
}
