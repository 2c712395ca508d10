//go:build !amd64 || purego

package vector

func decayFast(_, _ []float64) int  { return 0 }
func logFast([]float64) int         { return 0 }
func exponentialFast([]float64) int { return 0 }
func normalFast([]float64) int      { return 0 }
