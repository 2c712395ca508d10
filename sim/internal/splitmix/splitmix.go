// Package splitmix has the parts of the generator SplitMix64 (Steele, Lea and Flood,
// OOPSLA 2014), from which the simulator makes its keys and the ensemble its streams.
package splitmix

// Golden is 2⁶⁴ divided by the golden ratio.
const Golden = 0x9e3779b97f4a7c15

// Mix scrambles the bits of x one to one.
func Mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// Unit maps 64 bits to a number strictly between 0 and 1.
func Unit(bits uint64) float64 { return float64(int64(bits>>11|1)) * 0x1p-53 }
