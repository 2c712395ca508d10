//go:build !purego

package vector

import "golang.org/x/sys/cpu"

//go:generate go run -C generate . -out ../kernels_amd64.s -stubs ../kernels_amd64.go -pkg vector

// whole returns how many of the numbers a kernel takes: all whole groups of
// four, or none if the processor lacks AVX2.
func whole(xs []float64) int {
	if !cpu.X86.HasAVX2 {
		return 0
	}
	return len(xs) &^ 3
}

// Each of these does what it can, and returns how many numbers that was.

func decayFast(xs, gone []float64) int {
	n := whole(xs)
	if n > 0 {
		decayAVX2(xs[:n], gone)
	}
	return n
}

func logFast(xs []float64) int {
	n := whole(xs)
	if n > 0 {
		logAVX2(xs[:n])
	}
	return n
}

func exponentialFast(ps []float64) int {
	n := whole(ps)
	if n > 0 {
		exponentialAVX2(ps[:n])
	}
	return n
}

func normalFast(ps []float64) int {
	n := whole(ps)
	if n > 0 {
		normalAVX2(ps[:n])
	}
	return n
}
