//go:build !amd64 || purego

package vector

// whole is 0, so that none of the kernels is called.
func whole(int) int { return 0 }

func decayAVX2(_, _ []float64)             {}
func exponentialAVX2([]float64)            {}
func normalAVX2([]float64)                 {}
func boostAVX2(_, _ []float64)             {}
func cubeAVX2(_, _, _, _ []float64)        {}
func tailAVX2(_, _, _ []float64)           {}
func foldedAVX2(_ []float64, _, _ float64) {}
