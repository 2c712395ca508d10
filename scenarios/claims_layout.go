package scenarios

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"wearsim/mdp"
	"wearsim/scenarios/internal/text"
	"wearsim/scenarios/number"
	"wearsim/scenarios/sheet"
)

// This file works out what each column of a table of claims holds.

// A role is what a column of claims holds, by the first of its names.
type role string

const (
	thresholdRole     role = "threshold"
	valueRole         role = "value"
	decisionRole      role = "replace"
	longRunRole       role = "long_run_cost"
	relativeRole      role = "relative_value"
	intervalRole      role = "interval"
	firstIntervalRole role = "first_interval"
)

var claimRoles = []role{thresholdRole, longRunRole, valueRole, relativeRole, decisionRole, intervalRole, firstIntervalRole}

var claimColumns = slices.Concat(policyColumns, []sheet.Want{
	{Names: []string{"value", "values", "v", "value_function", "cost_to_go", "optimal_value", "expected_cost", "optimal_cost", "cost"}, Optional: true,
		Also: []string{"val", "v_star", "v_opt", "j", "j_star", "total_cost", "discounted_cost", "expected_discounted_cost"}},
	{Names: []string{"long_run_cost", "average_cost", "cost_rate", "gain"}, Optional: true, Also: []string{"g", "avg_cost", "mean_cost"}},
	{Names: []string{"relative_value", "relative_values"}, Optional: true, Also: []string{"bias", "h"}},
	{Names: []string{"interval", "intervals"}, Optional: true, Also: []string{"next_inspection", "tau"}},
	{Names: []string{"first_interval", "first_intervals"}, Optional: true},
})

// A source is a column of claims.
type source struct {
	*sheet.Column
	role role
	// state is that of the whole column, or −1 if each row has its own.
	state int
	// wear, if not nil, is the reading at which the whole column holds.
	wear *float64
}

// layout says what the columns of one table hold, for one scenario.
type layout struct {
	*claimsReader
	table *sheet.Table
	rows  []int
	// state is nil if the rows come in the order of the states, or if each source
	// has its own. wear is nil if the claims are about a new part.
	state, wear *sheet.Column
	sources     []source
	// others holds the columns that have no role yet.
	others []*sheet.Column
	// guesses says which roles were inferred from the cells.
	guesses []string
}

func (r *claimsReader) layoutOf(t *sheet.Table, rows []int) (*layout, error) {
	l := &layout{claimsReader: r, table: t, rows: rows, state: t.Column("state"), wear: t.Column("wear"), others: t.Others()}
	for _, role := range claimRoles {
		if c := t.Column(string(role)); c != nil && l.serves(role) {
			l.sources = append(l.sources, source{Column: c, role: role, state: -1})
		} else if c != nil && slices.ContainsFunc(rows, not(c.Missing)) {
			l.others = append(l.others, c)
		}
	}
	if len(l.sources) == 0 && l.wear != nil && l.wear.Header == "x" && l.state == nil && len(l.others) == 0 { // as R heads any vector
		l.wear, l.others = nil, []*sheet.Column{l.wear}
	}
	mapped, unnamed := len(l.sources) > 0, l.unnamed()
	if unnamed {
		l.guessKeys()
	}
	l.findWears()
	if l.state == nil && r.model.Size() > 1 {
		l.findStates(unnamed)
	}
	if l.adoptVagueNames(); unnamed && !l.wide() {
		l.guessClaims()
	}

	switch hint := func(role string) string { return r.Options.Hint("Map", role+"=HEADER") }; {
	case len(l.sources) == 0 && l.runsAcross(), !l.statesKnown() && l.runsAcross():
		return nil, fmt.Errorf("%s: its quantities run along the rows; transpose it, so that each has a column", t.File)
	case unnamed && l.wear == nil && !mapped && max(len(rows), len(l.others)) > r.model.Size() && (len(l.others) > 0 || len(rows) > r.model.Size()):
		return nil, fmt.Errorf("%s: its columns have no names, and none holds the wears; save a matrix over a grid with the wears as its first column, then a column for each state, or put a header such as state,wear,value above the columns", t.File)
	case unnamed && (len(l.others) > 0 && !mapped || !l.statesKnown()):
		return nil, fmt.Errorf("%s: its columns have no names, and their cells do not show what they hold; give each quantity a column, and put a header such as state,wear,value above them, or name each by its number, as in %s",
			t.File, r.Options.Hint("Map", "value="+t.Header[len(t.Header)-1]))
	case len(l.sources) == 0:
		return nil, fmt.Errorf(`%s: there is no column "threshold" or "value" or "replace" among: %s; name one with %s`, t.File, text.List(t.Header), l.likelyMap())
	case !l.statesKnown():
		remedy := "name it with " + hint("state")
		if near := text.Nearest("state", t.Header); near != "" {
			remedy = fmt.Sprintf("if %s is meant, say so with %s", text.Quote(near), r.Options.Hint("Map", "state="+near))
		}
		return nil, fmt.Errorf(`%s: there is no column "state" among: %s; %s`, t.File, text.List(t.Header), remedy)
	}
	return l, nil
}

// runsAcross reports whether the first column names a kind of claim, as the header should.
func (l *layout) runsAcross() bool {
	first := cmp.Or(l.table.RowNames(), l.table.Column("state"), l.table.Column("threshold"), l.table.Column("value"))
	return first != nil && slices.ContainsFunc(l.rows, func(i int) bool { return slices.Contains(claimRoles, role(text.Fold(first.Text(i)))) })
}

// serves reports whether the model has any such quantity.
func (l *layout) serves(r role) bool {
	switch r {
	case longRunRole, relativeRole:
		return l.model.LongRun
	case intervalRole, firstIntervalRole:
		return l.model.Inspections().Chosen()
	}
	return true
}

func (l *layout) has(r role) bool {
	return slices.ContainsFunc(l.sources, func(s source) bool { return s.role == r })
}

func (l *layout) wide() bool {
	return slices.ContainsFunc(l.sources, func(s source) bool { return s.state >= 0 })
}

// inOrder reports whether there is just a row for each state.
func (l *layout) inOrder() bool { return len(l.rows) == l.model.Size() && l.wear == nil }

func (l *layout) statesKnown() bool {
	return l.state != nil || l.model.Size() == 1 || l.inOrder() || !slices.ContainsFunc(l.sources, func(s source) bool { return s.state < 0 }) && l.wide()
}

// take gives a column a role that its header does not state.
func (l *layout) take(c *sheet.Column, as string) *sheet.Column {
	l.others = slices.DeleteFunc(l.others, func(other *sheet.Column) bool { return other == c })
	which := "column " + text.Quote(c.Header)
	if c == l.table.RowNames() && c.Header == "" {
		which = "the row names"
	} else if c.Header == "" {
		which = "the column with no header"
	}
	l.guesses = append(l.guesses, which+" as "+as)
	return c
}

func (l *layout) takeClaims(c *sheet.Column, r role) {
	l.sources = append(l.sources, source{Column: l.take(c, string(r)), role: r, state: -1})
}

// cutNumber parts "V_2" into "v" and "2".
func cutNumber(header string) (stem, number string) {
	header = text.Fold(header)
	stem = strings.TrimRight(header, "0123456789")
	return strings.TrimRight(stem, "_. "), header[len(stem):]
}

// unnamed reports whether no column has a name. R's melt names only the last.
func (l *layout) unnamed() bool {
	headers := l.table.Header
	if l.table.RowNames() != nil {
		headers = headers[1:]
	}
	if len(headers) > 2 && headers[0] == "Var1" {
		headers = headers[:2]
	}
	if len(headers) == 0 || len(headers) == 1 && headers[0] == "x" {
		return len(headers) == 1 && l.wear == nil
	}
	return onlyCount(headers)
}

// onlyCount reports whether some headers are blank or only count the columns, as
// 0, 1, 2 do in pandas, V1, V2 in R, Var1, Var2 in MATLAB and x1, x2 in Julia.
func onlyCount(headers []string) bool {
	if headers = slices.DeleteFunc(slices.Clone(headers), func(h string) bool { return h == "" }); len(headers) == 0 {
		return true
	}
	common, start := cutNumber(headers[0])
	first := slices.Index([]string{"0", "1"}, start)
	for k, header := range headers {
		if stem, number := cutNumber(header); first < 0 || stem != common || number != strconv.Itoa(first+k) {
			return false
		}
	}
	return common != "v" || first == 1 // V0 is the value of a new part
}

// guessKeys finds the state and the wear among columns with no names.
func (l *layout) guessKeys() {
	// Row names that repeat are the first level of an index.
	names := l.table.RowNames()
	indexed := names != nil && repeats(names, l.rows)
	if l.state == nil && len(l.others) > 1 {
		if first := l.others[0]; indexed && l.holdsStates(names) {
			l.state = l.take(names, "state")
		} else if l.holdsStates(first) {
			l.state = l.take(first, "state")
		} else if second := l.others[1]; len(l.others)+len(l.sources) > 2 && repeats(first, l.rows) && l.holdsStates(second) {
			l.state = l.take(second, "state")
		}
	}
	onGrid := len(l.rows) > l.model.Size()
	if l.state != nil {
		onGrid = repeats(l.state, l.rows)
	}
	if l.wear != nil || !onGrid {
		return
	}
	if names != nil && (l.state == nil || indexed && l.state != names) && l.inRange(names) {
		l.wear = l.take(names, "wear")
	} else if len(l.others) > 0 && len(l.others)+len(l.sources) > 1 && l.inRange(l.others[0]) && (l.state != nil || !repeats(l.others[0], l.rows)) {
		l.wear = l.take(l.others[0], "wear")
	}
}

// findWears takes a pivot that has a row for each state, and wears for its headers.
func (l *layout) findWears() {
	if l.wear != nil || len(l.sources) > 0 || len(l.others) < 3 || l.unnamed() {
		return
	}
	r, sources := decisionRole, make([]source, len(l.others))
	if slices.ContainsFunc(l.others, not(l.holdsDecisions)) {
		r = valueRole
	}
	for k, c := range l.others {
		reading, err := number.Parse(c.Header)
		if err != nil || l.gauge.Wear(reading) < 0 || !mdp.Reached(l.gauge.Span(), l.gauge.Wear(reading)) {
			return
		}
		sources[k] = source{Column: c, role: r, state: -1, wear: &reading}
	}
	l.guesses = append(l.guesses, fmt.Sprintf("columns %s to %s as %s, one for each wear", text.Quote(l.others[0].Header), text.Quote(l.others[len(l.others)-1].Header), r))
	l.sources, l.others = sources, nil
}

// findStates looks for the states in the row names, and then in the headers.
func (l *layout) findStates(unnamed bool) {
	names := l.table.RowNames()
	if names != nil && names != l.wear {
		if _, err := names.Rounded(l.rows[0]); (err != nil || l.inOrder()) && l.holdsStates(names) {
			l.state = names
			return
		}
		if l.wear == nil && len(l.rows) > l.model.Size() && l.inRange(names) {
			l.wear = l.take(names, "wear")
		}
	}
	if l.wear == nil && len(l.rows) > 1 {
		return
	}
	// R heads a matrix beside the wears X1, X2, or not at all. Values and decisions may stand side by side.
	headers, n := headersOf(l.others), l.model.Size()
	if unnamed || len(l.sources) == 0 && len(headers) > 0 && (headers[0] == "" || headers[0] == "X1") && onlyCount(headers) {
		if len(headers) == n || len(headers) == 2*n && l.wear != nil {
			for columns := range slices.Chunk(slices.Clone(l.others), n) {
				l.takeWide("", columns)
			}
		}
		return
	}
	// The columns of one quantity share a stem, as V_low and V_high do.
	for _, c := range slices.Clone(l.others) {
		for _, spelling := range l.stateSpellings() {
			stem, ok := strings.CutSuffix(text.Fold(c.Header), spelling[0])
			var columns []*sheet.Column
			for _, state := range spelling {
				if i := slices.IndexFunc(l.others, func(c *sheet.Column) bool { return text.Fold(c.Header) == stem+state }); ok && i >= 0 {
					columns = append(columns, l.others[i])
				}
			}
			if len(columns) == len(spelling) {
				l.takeWide(strings.TrimRight(stem, "_. "), columns)
			}
		}
	}
}

// stateSpellings returns the states' names, their numbers from 0, and those from 1.
func (l *layout) stateSpellings() (spellings [3][]string) {
	for i, name := range l.model.States {
		for k, spelling := range []string{text.Fold(name), strconv.Itoa(i), strconv.Itoa(i + 1)} {
			spellings[k] = append(spellings[k], spelling)
		}
	}
	return spellings
}

// takeWide takes a column for each state, if their stem or their cells give them a role.
func (l *layout) takeWide(stem string, columns []*sheet.Column) {
	var r role
	for _, want := range claimColumns {
		if slices.Contains(want.Names, stem) || slices.Contains(want.Also, stem) {
			r = role(want.Names[0])
		}
	}
	switch all := func(ok func(*sheet.Column) bool) bool { return !slices.ContainsFunc(columns, not(ok)) }; {
	case stem != "" && stem != "state" && stem != "policy":
	case l.wear != nil && all(l.holdsDecisions):
		r = decisionRole
	case l.wear == nil && all(l.inRange):
		r = thresholdRole
	default:
		r = valueRole
	}
	if !slices.Contains(claimRoles, r) || !l.serves(r) {
		return
	}
	for i, c := range columns {
		l.sources = append(l.sources, source{Column: c, role: r, state: i})
	}
	l.others = slices.DeleteFunc(l.others, func(c *sheet.Column) bool { return slices.Contains(columns, c) })
	which := fmt.Sprintf("columns %s to %s", text.Quote(columns[0].Header), text.Quote(columns[len(columns)-1].Header))
	if columns[0].Header == "" {
		which = "the columns with no header"
	}
	l.guesses = append(l.guesses, fmt.Sprintf("%s as %s, one for each state", which, r))
}

func headersOf(columns []*sheet.Column) (headers []string) {
	for _, c := range columns {
		headers = append(headers, c.Header)
	}
	return headers
}

func not[T any](ok func(T) bool) func(T) bool { return func(x T) bool { return !ok(x) } }

// adoptVagueNames takes the columns whose name has other meanings too, if their cells fit.
func (l *layout) adoptVagueNames() {
	for _, c := range slices.Clone(l.others) {
		switch name := text.Fold(c.Header); {
		case strings.Contains(name, "policy") && !l.has(decisionRole) && l.wear != nil && l.holdsDecisions(c):
			l.takeClaims(c, decisionRole)
		case (name == "limit" || name == "limits") && !l.has(thresholdRole) && l.inRange(c) && !l.every(c, func(x float64) bool { return x == l.gauge.Limit }):
			l.takeClaims(c, thresholdRole)
		case (name == "v0" || name == "v_0") && !l.has(valueRole) && l.wear == nil:
			l.takeClaims(c, valueRole)
		}
	}
}

// guessClaims gives roles to columns with no names, in the usual order.
func (l *layout) guessClaims() {
	for _, c := range slices.Clone(l.others) {
		switch {
		case l.wear != nil && !l.has(decisionRole) && l.holdsDecisions(c):
			l.takeClaims(c, decisionRole)
		case !l.has(thresholdRole) && l.inRange(c) && l.oneForEachState(c):
			l.takeClaims(c, thresholdRole)
		case !l.has(valueRole):
			l.takeClaims(c, valueRole)
		}
	}
}

// every reports whether each cell that is not missing is a number that passes ok.
func (l *layout) every(c *sheet.Column, ok func(float64) bool) bool {
	return !slices.ContainsFunc(l.rows, func(i int) bool {
		if c.Missing(i) {
			return false
		}
		if meansNever(c.Text(i)) {
			return !ok(l.gauge.Limit)
		}
		x, err := c.Rounded(i)
		return err != nil || !ok(x.Value)
	})
}

// inRange reports whether a column could hold readings.
func (l *layout) inRange(c *sheet.Column) bool {
	return l.every(c, func(x float64) bool {
		wear := l.gauge.Wear(x)
		return wear >= 0 && wear <= l.gauge.Span()*(1+mdp.Slack)
	})
}

// holdsDecisions also takes actions that are numbered 1 and 2, so that they are
// refused as decisions, and do not fail as values.
func (l *layout) holdsDecisions(c *sheet.Column) bool {
	return !slices.ContainsFunc(l.rows, func(i int) bool { _, err := c.Bool(i); return err != nil }) ||
		l.every(c, func(x float64) bool { return x == 1 || x == 2 })
}

func (l *layout) holdsStates(c *sheet.Column) bool {
	_, _, err := statesIn(c, l.rows, l.model.States)
	return err == nil
}

func (l *layout) oneForEachState(c *sheet.Column) bool {
	seen := map[string]string{}
	return l.wear == nil || !slices.ContainsFunc(l.rows, func(i int) bool {
		state := ""
		if l.state != nil {
			state = l.state.Text(i)
		}
		before, again := seen[state]
		seen[state] = c.Text(i)
		return again && before != c.Text(i)
	})
}

func repeats(c *sheet.Column, rows []int) bool {
	seen := map[string]bool{}
	for _, i := range rows {
		seen[c.Text(i)] = true
	}
	return len(seen) < len(rows)
}

// likelyMap suggests how to have one of the other columns read.
func (l *layout) likelyMap() string {
	for _, name := range []string{"threshold", "value", "replace", "wear"} {
		if near := text.Nearest(name, headersOf(l.others)); near != "" {
			return l.Options.Hint("Map", name+"="+near)
		}
	}
	for _, c := range l.others {
		switch {
		case c.Header == "":
		case !l.has(decisionRole) && l.wear != nil && l.holdsDecisions(c):
			return l.Options.Hint("Map", "replace="+c.Header)
		case !l.has(thresholdRole) && l.inRange(c) && l.oneForEachState(c):
			return l.Options.Hint("Map", "threshold="+c.Header)
		case l.every(c, func(float64) bool { return true }):
			return l.Options.Hint("Map", "value="+c.Header)
		}
	}
	return l.Options.Hint("Map", "value=HEADER")
}
