package study

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"

	"wearsim/policy/kind"
	"wearsim/sim/study/internal/store"
)

// SweepPlan says what a sweep computes. All of its shards have the same plan.
type SweepPlan struct {
	// Subject is the scenario at the first point.
	Subject
	// Vary lists the varied fields. The points are their full product, in which
	// the last field changes fastest.
	Vary []SweepAxis `json:"vary"`
	// Count is the number of points.
	Count int `json:"count"`
	// Policies holds each policy's spec, after its label if it has one, and
	// Reference is as in [Comparison].
	Policies  []string `json:"policies"`
	Reference int      `json:"reference"`
	// Uneven reports that the policies are the default ones, and that those
	// differ between points. Each point then has only some of Policies.
	Uneven bool `json:"uneven,omitempty"`
	// Tune holds the ranges of the policies' parameters, as they were typed, and
	// PolicyDigest is a hash of those, the labels and the tables.
	Tune         []string `json:"tune,omitempty"`
	PolicyDigest string   `json:"policy_digest,omitempty"`
	// These are as in [SweepOptions].
	SolveOnly  bool      `json:"solve_only"`
	Breakdown  bool      `json:"breakdown"`
	Thresholds bool      `json:"show_thresholds"`
	Wears      []float64 `json:"wears"`
	// Simulation is nil if the solver ran alone.
	Simulation *SweepSimulation `json:"simulation"`
	// Fingerprint is a hash of the plan and of the scenario at every point.
	Fingerprint string `json:"fingerprint"`
}

// SweepSimulation holds the settings of each point's [Comparison].
type SweepSimulation struct {
	Seed       uint64  `json:"seed"`
	Estimator  string  `json:"estimator"`
	Precision  float64 `json:"precision"`
	Confidence float64 `json:"confidence"`
}

// SweepAxis is one varied field.
type SweepAxis struct {
	// Key and List are as they were typed.
	Key  string `json:"key"`
	List string `json:"list"`
	// Count is the number of values. They are all numbers if Numeric, else all words.
	Count   int  `json:"count"`
	Numeric bool `json:"numeric"`
}

// SweepValue is a value of a varied field: a number, or else a word. Its JSON
// is a number or a string.
type SweepValue struct {
	Number float64
	// Word is "" for a number.
	Word string
	// Typed is "" unless the number was given with a unit, as in "2 weeks". Number
	// is then in the scenario's unit.
	Typed string
}

// String spells the value so that it reads back the same.
func (v SweepValue) String() string {
	if text := cmp.Or(v.Word, v.Typed); text != "" {
		return text
	}
	if size := math.Abs(v.Number); size != 0 && (size < 1e-6 || size >= 1e15) {
		return strconv.FormatFloat(v.Number, 'e', -1, 64)
	}
	decimal := strconv.FormatFloat(v.Number, 'f', -1, 64)
	if len(decimal) > 14 {
		if fraction := asFraction(v.Number); fraction != "" && len(fraction) < len(decimal) {
			return fraction
		}
	}
	return decimal
}

// asFraction spells x as "1/14", if a fraction with a small denominator gives
// its very bits. Otherwise it returns "". Rounding the decimal would not do,
// since two points may differ only in their last digit.
func asFraction(x float64) string {
	// The denominators of the continued fraction are the only ones to try.
	for rest, before, below := math.Abs(x), 0.0, 1.0; below < 1e6; {
		if above := math.Round(x * below); above/below == x {
			return strconv.FormatFloat(above, 'f', 0, 64) + "/" + strconv.FormatFloat(below, 'f', 0, 64)
		}
		rest = 1 / (rest - math.Floor(rest))
		before, below = below, math.Floor(rest)*below+before
	}
	return ""
}

// MarshalJSON implements [json.Marshaler].
func (v SweepValue) MarshalJSON() ([]byte, error) {
	if v.Word != "" {
		return json.Marshal(v.Word)
	}
	return json.Marshal(v.Number)
}

// UnmarshalJSON implements [json.Unmarshaler].
func (v *SweepValue) UnmarshalJSON(data []byte) (err error) {
	*v = SweepValue{}
	if len(data) > 2 && data[0] == '"' {
		return json.Unmarshal(data, &v.Word)
	}
	if v.Number, err = strconv.ParseFloat(string(data), 64); err != nil {
		return errors.New("a varied field holds neither a number nor a word")
	}
	return nil
}

// SweepPoint is the result at one point.
type SweepPoint struct {
	// Number counts the points of the whole sweep from 1.
	Number int `json:"point"`
	// Values holds the value of each varied field, by its key.
	Values map[string]SweepValue `json:"values"`
	// Typed holds [SweepValue.Typed], for the values that have it.
	Typed map[string]string `json:"as_typed,omitempty"`
	// Criterion is as in [Subject], and the same at every point.
	Criterion string `json:"criterion"`
	// WearNew and WearLimit are the point's own readings of a new part and at
	// failure. A threshold at WearLimit means "never".
	WearNew   float64 `json:"wear_new,omitempty"`
	WearLimit float64 `json:"wear_limit"`
	// Policies is as in [Comparison]. If the solver ran alone, each has an
	// exact cost and no estimates.
	Policies []PolicyCost `json:"policies"`
	// At holds the optimal V at each of the plan's wears.
	At []ValuesAt `json:"at"`
	// Warnings holds those that the plan lacks.
	Warnings []string `json:"warnings"`
	// Error, if not "", says why the point has no Policies and no At.
	Error string `json:"error,omitempty"`
}

// decodePoint reads a point as this or any earlier release wrote it.
func (p *SweepPlan) decodePoint(record []byte) (*SweepPoint, error) {
	point := &SweepPoint{Criterion: p.Criterion}
	if err := json.Unmarshal(record, point); err != nil {
		return nil, err
	}
	for key, value := range point.Values {
		value.Typed = point.Typed[key]
		point.Values[key] = value
	}
	return point, nil
}

// Rows yields a point's policies, each with its index in the plan's.
func (p *SweepPlan) Rows(point *SweepPoint) iter.Seq2[int, PolicyCost] {
	return func(yield func(int, PolicyCost) bool) {
		for k, row := range point.Policies {
			if p.Uneven {
				k = slices.Index(p.Policies, row.typed())
			}
			if !yield(k, row) {
				return
			}
		}
	}
}

func (r PolicyCost) typed() string { return kind.WithLabel(r.Label, r.Spec) }

// Describe names a point by its values: "inspection.rate=8, costs.reactive=20".
func (p *SweepPlan) Describe(values map[string]SweepValue) string {
	parts := make([]string, len(p.Vary))
	for i, a := range p.Vary {
		parts[i] = a.Key + "=" + values[a.Key].String()
	}
	return strings.Join(parts, ", ")
}

// Shard is one part of a sweep: every Count-th point, starting with point
// number Index. Taking turns spreads the slow points over all shards.
type Shard struct {
	// Index runs from 1 to Count, which is at most 100,000.
	Index int `json:"index"`
	Count int `json:"count"`
}

const maxShards = 100_000

var wholeSweep = Shard{1, 1}

func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, s.Count) }

func (s Shard) valid() bool { return s.Index >= 1 && s.Index <= s.Count && s.Count <= maxShards }

// size returns the shard's share of a sweep's points.
func (s Shard) size(points int) int { return (points + s.Count - s.Index) / s.Count }

// point returns the number of the point that the shard takes after k others.
func (s Shard) point(k int) int { return s.Index + k*s.Count }

// Cheapest is the point at which one policy costs least.
type Cheapest struct {
	// Policy is as in [SweepPlan.Policies].
	Policy string                `json:"policy"`
	Point  int                   `json:"point"`
	Values map[string]SweepValue `json:"values"`
	// Cost is exact where the policy has an exact cost, and then equals Low and High.
	Cost float64 `json:"cost"`
	Low  float64 `json:"low"`
	High float64 `json:"high"`
	// Edges lists the varied numbers that are at their lowest or highest here,
	// so that a cheaper point may lie beyond.
	Edges []string `json:"edges"`
	// WithinNoise reports that another point's interval overlaps this one's, or
	// that its exact cost agrees within the solver's error.
	WithinNoise bool `json:"within_noise"`
}

// SweepResult is the result of [Sweep] or [Merge]. Its points stay in a file,
// so close it after use.
type SweepResult struct {
	Plan *SweepPlan
	// Program and Build say what computed the points; see [SweepOptions].
	Program, Build string
	// Shard is nil for a whole sweep. A shard has a Checksum of its contents.
	Shard    *Shard
	Checksum string
	// Finished counts the points that are here, of Expected. Failed counts those
	// among them that have an Error.
	Finished, Expected, Failed int
	// Cheapest has an entry for each policy that has a cost at some point. Points
	// at which it abandons the machine do not count.
	Cheapest []Cheapest
	// Summary sums up each policy's gaps over the points that have a result.
	Summary []PolicySummary
	// Warnings holds the plan's, and then a digest of the points'.
	Warnings []string
	// Checkpoint is the file that keeps the points, or "". Remove it after
	// Close, once a complete result has been saved.
	Checkpoint string

	// firstRelease reports that it was read from a file of the first release.
	firstRelease bool

	records store.Records
	// log is nil if the points are in memory, or after Close.
	log *store.Log
	err error
}

// Complete reports whether the sweep ran to its end.
func (r *SweepResult) Complete() bool { return r.Finished == r.Expected }

var errEnoughPoints = errors.New("the caller wants no more points")

// Points yields the points in order, and may be used many times. If they
// cannot be read it stops, and [SweepResult.Err] says why.
func (r *SweepResult) Points(yield func(*SweepPoint) bool) {
	err := r.records(func(record []byte) error {
		p, err := r.Plan.decodePoint(record)
		if err != nil {
			return err
		}
		if !yield(p) {
			return errEnoughPoints
		}
		return nil
	})
	if err != nil && err != errEnoughPoints {
		r.err = fmt.Errorf("the finished points cannot be read back: %w", err)
	}
}

// Err returns the error that cut [SweepResult.Points] short, if any did.
func (r *SweepResult) Err() error { return r.err }

// Close releases the file of points. It removes that file, unless it is the Checkpoint.
func (r *SweepResult) Close() {
	if r.log != nil {
		r.log.Close(r.Checkpoint != "")
		r.log = nil
	}
}

func (r *SweepResult) part() Shard {
	if r.Shard == nil {
		return wholeSweep
	}
	return *r.Shard
}
