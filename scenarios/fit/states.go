package fit

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"wearsim/scenarios/internal/records"
	"wearsim/scenarios/internal/text"
	"wearsim/scenarios/number"
	"wearsim/scenarios/sheet"
)

// namedStates reads each file's names as indices, NaN where there is none.
// Without a list of the names it takes those that it finds, and sorts them.
func namedStates(files []*logFile, listed []string, o sheet.Options) (names []string, err error) {
	var found labels
	for _, name := range listed {
		found.find(name)
	}
	for _, f := range files {
		if err := f.readStates(&found, listed, o); err != nil {
			return nil, err
		}
	}
	if listed != nil {
		return listed, nil
	}
	names = slices.SortedFunc(slices.Values(found.names), compareNames)
	rank := make([]float64, len(names))
	for k, name := range names {
		rank[found.find(name)] = float64(k)
	}
	for _, f := range files {
		for i, state := range f.values {
			if !math.IsNaN(state) {
				f.values[i] = rank[int(state)]
			}
		}
	}
	return names, nil
}

func (f *logFile) readStates(found *labels, listed []string, o sheet.Options) error {
	column, states := f.column, map[string]float64{}
	f.values = make([]float64, f.Len())
	var words []string
	gaps, firstGap := 0, 0
	for i := range f.values {
		if f.values[i] = math.NaN(); column.Missing(i) {
			continue
		}
		cell := column.Text(i)
		state, known := states[cell]
		isListed := func(name string) bool { return nameKey(name) == nameKey(cell) }
		switch {
		case known:
		case cell == text.NotComputed:
			_, err := column.Rounded(i)
			return err
		case records.SaysNoData(cell) && !slices.ContainsFunc(listed, isListed):
			state, words = math.NaN(), append(words, cell)
		default:
			if state = float64(found.find(cell)); listed != nil && int(state) >= len(listed) {
				return column.Errorf(i, "there is no state %s in environment.states; %s", text.Quote(cell), text.Choose(cell, listed))
			}
			if state >= maxStates {
				return column.Errorf(i, "there are more than %d different states; merge some or, if this is a reading, cut it with %s %s", maxStates, o.Hint("Column", column.Name), o.Hint("States", "3"))
			}
		}
		if f.values[i] = state; !known {
			states[cell] = state
		}
		if math.IsNaN(state) {
			gaps, firstGap = gaps+1, cmp.Or(firstGap, f.Row(i))
		}
	}
	if gaps > 0 {
		f.warnf("%s with no state left out (%s), the first in row %d; if these are states, list all in environment.states", count(gaps, "cell"), text.List(words), firstGap)
	}
	// Beside Good, Bad is a state like any other.
	if _, good := found.index["good"]; !good && listed == nil {
		for _, key := range []string{"bad", "error", "unknown"} {
			if at, ok := found.index[key]; ok && slices.Contains(f.values, float64(at)) {
				f.warnf("%s was taken as a state; if it means no reading, give %s", text.Quote(found.names[at]), o.Hint("Missing", found.names[at]))
			}
		}
	}
	return nil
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
