//go:build !purego

package vector

import "golang.org/x/sys/cpu"

//go:generate go run -C generate . -out ../kernels_amd64.s -stubs ../kernels_amd64.go -pkg vector

// whole returns how many of n numbers a kernel takes: all whole groups of four,
// or none if the processor lacks AVX2 or FMA.
func whole(n int) int {
	if !cpu.X86.HasAVX2 || !cpu.X86.HasFMA {
		return 0
	}
	return n &^ 3
}
