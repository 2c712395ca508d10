package ensemble

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSearchFindsWhatAPlainOneDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		sums, total := make([]float64, 1+random.IntN(60)), 0.0
		for k := range sums {
			total += math.Pow(random.Float64(), 12)
			sums[k] = total
		}
		starts, indexed := make([]int32, len(sums)), slices.Clone(sums)
		index(starts, indexed)
		for range 100 {
			share := random.Float64()
			want, _ := slices.BinarySearch(sums, share*total)
			if got := search(starts, indexed, share*float64(len(sums))); got != want {
				t.Fatalf("the share %v of %v lies at %d, and is found at %d", share, sums, want, got)
			}
		}
	}
}
