package fit

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"wearsim/scenarios/internal/text"
	"wearsim/scenarios/number"
	"wearsim/scenarios/sheet"
)

// namedStates reads a column of names as indices, NaN where blank. Without a
// list of the names it takes those that it finds, and sorts them.
func namedStates(column *sheet.Column, rows int, listed []string) (values []float64, names []string, err error) {
	var found labels
	for _, name := range listed {
		found.find(name)
	}
	values = make([]float64, rows)
	for i := range values {
		if column.Missing(i) {
			values[i] = math.NaN()
			continue
		}
		state := int(found.find(column.Text(i)))
		if listed != nil && state >= len(listed) {
			return nil, nil, column.Errorf(i, "there is no state %s in environment.states; %s", text.Quote(column.Text(i)), text.Choose(column.Text(i), listed))
		}
		if state >= maxStates {
			return nil, nil, column.Errorf(i, "there are more than %d different states; merge some or, if this is a reading, cut it with Options.Column=%s Options.States=3", maxStates, text.Quote(column.Name))
		}
		values[i] = float64(state)
	}
	if listed != nil {
		return values, listed, nil
	}
	names = slices.SortedFunc(slices.Values(found.names), compareNames)
	rank := make([]float64, len(names))
	for k, name := range names {
		rank[found.find(name)] = float64(k)
	}
	for i, state := range values {
		if !math.IsNaN(state) {
			values[i] = rank[int(state)]
		}
	}
	return values, names, nil
}

// compareNames sorts by the alphabet, but "load 9" before "load 10".
func compareNames(a, b string) int {
	split := func(name string) (string, float64) {
		key := nameKey(name)
		if x, err := number.Parse(key); err == nil {
			return "", x
		}
		stem := strings.TrimRight(key, "0123456789")
		x, _ := strconv.ParseFloat(key[len(stem):], 64) // 0 if there are no digits
		return stem, x
	}
	stemA, x := split(a)
	stemB, y := split(b)
	return cmp.Or(strings.Compare(stemA, stemB), cmp.Compare(x, y), strings.Compare(a, b))
}

// levelNames names the states of a reading so that they are easy to type.
func levelNames(n int) []string {
	switch n {
	case 2:
		return []string{"low", "high"}
	case 3:
		return []string{"low", "medium", "high"}
	}
	names := make([]string, n)
	for i := range names {
		names[i] = strconv.Itoa(i + 1)
	}
	return names
}

// equalCuts parts sorted readings into n states as equally frequent as ties
// allow. Each cut lies halfway between two distinct readings, so none falls on it.
func equalCuts(sorted []float64, n int) ([]float64, error) {
	var edges []int // the places where the reading changes
	for i := 1; i < len(sorted); i++ {
		if sorted[i] != sorted[i-1] {
			edges = append(edges, i)
		}
	}
	if len(edges) < n-1 {
		return nil, fmt.Errorf("the reading takes only %s, too few for %d states; ask for fewer, or leave out Options.States to make each value a state", count(len(edges)+1, "value"), n)
	}
	// Aiming at a share of what is left spreads a heavy tie's excess over the
	// other states. That finds the neighbourhood of each cut.
	var near []int
	below := 0
	for left := n; left > 1; left-- {
		k, _ := slices.BinarySearch(edges, below+max(1, (len(sorted)-below)/left))
		k = min(k, len(edges)-(left-1))
		near, below = append(near, edges[max(k-3, 0):min(k+3, len(edges))]...), edges[k]
	}
	slices.Sort(near)
	var cuts []float64
	for _, edge := range evenest(slices.Compact(near), len(sorted), n) {
		cuts = append(cuts, between(sorted[edge-1], sorted[edge]))
	}
	return cuts, nil
}

// evenest picks the n−1 edges that part a total into the n sizes with the least sum of squares.
func evenest(edges []int, total, n int) []int {
	type plan struct {
		squares float64
		chosen  []int
	}
	ends := slices.Concat([]int{0}, edges, []int{total})
	best := []plan{{}} // for each end, of the parts so far
	for part := range n {
		next := make([]plan, len(ends))
		for to, end := range ends {
			next[to].squares = math.Inf(1)
			for from := part; from < min(to, len(best)); from++ {
				size := float64(end - ends[from])
				if squares := best[from].squares + size*size; squares < next[to].squares {
					next[to] = plan{squares, append(slices.Clip(best[from].chosen), end)}
				}
			}
		}
		best = next
	}
	return best[len(ends)-1].chosen[:n-1]
}

// between returns a short decimal near the middle of lo and hi, with lo < x ≤ hi.
func between(lo, hi float64) float64 {
	middle := lo/2 + hi/2
	for digits := 1; digits <= 17; digits++ {
		if x := round(middle, digits); x > lo && math.Abs(x-middle) <= (hi/2-lo/2)/4 {
			return x
		}
	}
	return hi
}

// round keeps so many significant digits.
func round(x float64, digits int) float64 {
	rounded, err := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	if err != nil {
		return x
	}
	return rounded
}
