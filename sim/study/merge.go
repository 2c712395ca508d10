package study

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"wearsim/sim/study/internal/store"
)

// Merge joins the shards of a sweep, saved as JSON in the named files, into the
// result that one run would have given. The files may come in any order, and
// "-" is standard input. A shard that is missing, repeated, unfinished, damaged,
// stale or from another sweep or program gives an [*InputError]. Shards of the first
// release may join those of a later program, and their points then carry a warning.
func Merge(ctx context.Context, files ...string) (*SweepResult, error) {
	if len(files) == 0 {
		return nil, inputErrorf("there is nothing to merge; name the files of the sweep's shards")
	}
	// The points are copied to one file, so that any number of shards needs only
	// two open at a time, and a shard may be a pipe.
	points, err := store.Temporary()
	if err != nil {
		return nil, err
	}
	m := merger{points: points}
	r, err := m.merge(ctx, files)
	if err != nil {
		points.Close(false)
	}
	return r, err
}

type merger struct {
	points *store.Log
	// first is the shard that the others must agree with. older and newer are the
	// first of those from the first release, and of the rest.
	first, older, newer *shardFile
	// shards has a place for each of the sweep's.
	shards []*shardFile
}

// shardFile is a shard that has been read, with where its points now lie.
type shardFile struct {
	*SweepResult
	name string
	span store.Span
}

func (m *merger) merge(ctx context.Context, files []string) (*SweepResult, error) {
	for _, name := range files {
		if err := m.add(ctx, name); err != nil {
			return nil, err
		}
	}
	var missing []string
	var spans []store.Span
	for i, shard := range m.shards {
		if shard == nil {
			missing = append(missing, strconv.Itoa(i+1))
		} else {
			spans = append(spans, shard.span)
		}
	}
	switch n := len(missing); {
	case n == 1:
		return nil, inputErrorf("shard %s/%d is missing; run it, and name its file with the others", missing[0], len(m.shards))
	case n > 1:
		return nil, inputErrorf("%d of the %d shards are missing (%s); run them, and name their files with the others", n, len(m.shards), clipped(strings.Join(missing, ", ")))
	}
	latest := cmp.Or(m.newer, m.older)
	r := &SweepResult{Plan: latest.Plan, Program: latest.Program, Build: latest.Build, log: m.points, records: m.points.Records(spans...)}
	if m.older != nil && m.newer != nil {
		r.records = m.markingOlder(r.records)
	}
	if err := r.summarize(); err != nil {
		return nil, err
	}
	return r, nil
}

// markingOlder adds a warning to the points of the first release.
func (m *merger) markingOlder(records store.Records) store.Records {
	return func(use func([]byte) error) error {
		count := 0
		return records(func(record []byte) (err error) {
			shard := m.shards[count%len(m.shards)]
			if count++; shard.firstRelease {
				if record, err = shard.Plan.markEarlier(record, store.ProgramName(shard.Program, shard.Build)); err != nil {
					return err
				}
			}
			return use(record)
		})
	}
}

func (m *merger) add(ctx context.Context, name string) error {
	file := os.Stdin
	if name == "-" {
		name = "standard input"
	} else {
		var err error
		if file, err = os.Open(name); err != nil {
			return inputErrorf("%s: %v; name the files of the sweep's shards", name, store.WithoutPath(err))
		}
		defer file.Close()
	}
	before := m.points.All()
	r, err := readShard(ctx, file, m.points)
	if err == nil && file != os.Stdin {
		if later := store.FingerprintOf(name + ".checkpoint"); later != "" && later != r.Plan.Fingerprint {
			err = inputErrorf("it is stale: %s.checkpoint shows that another sweep was to replace it, and has not finished; run that shard again, or remove the checkpoint to merge the older results", name)
		}
	}
	if err == nil {
		err = m.admit(&shardFile{r, name, m.points.Since(before)})
	}
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}

// admit gives a shard its place, if it belongs with those before it.
func (m *merger) admit(r *shardFile) error {
	if m.first == nil {
		m.first, m.shards = r, make([]*shardFile, r.Shard.Count)
	}
	ofRelease := &m.newer
	if r.firstRelease {
		ofRelease = &m.older
	}
	*ofRelease = cmp.Or(*ofRelease, r)
	switch first, peer := m.first, *ofRelease; {
	case r.Program != peer.Program || r.Build != peer.Build:
		return inputErrorf("it was computed by wearsim %s, but %s by %s; run every shard with one program",
			store.ProgramName(r.Program, r.Build), peer.name, store.ProgramName(peer.Program, peer.Build))
	case r.Plan.Fingerprint != first.Plan.Fingerprint:
		return inputErrorf("it is from another sweep than %s, since they differ in %s; run every shard with the same scenario and flags", first.name, planDifference(r.Plan, first.Plan))
	case r.Shard.Count != first.Shard.Count:
		return inputErrorf("it is shard %v, but %s is %v; cut the sweep into one number of shards", r.Shard, first.name, first.Shard)
	case m.shards[r.Shard.Index-1] != nil:
		return inputErrorf("shard %v is repeated, since %s holds it too; name each shard once", r.Shard, m.shards[r.Shard.Index-1].name)
	}
	m.shards[r.Shard.Index-1] = r
	return nil
}

// planDifference names the first thing in which two plans differ.
func planDifference(a, b *SweepPlan) string {
	differ := func(x, y any) bool { return fmt.Sprint(x) != fmt.Sprint(y) }
	switch {
	case differ(a.Vary, b.Vary):
		return "what they vary"
	case differ(a.Simulation, b.Simulation):
		return "the seed, the estimator, the precision or the confidence"
	case differ(a.Policies, b.Policies):
		return "their policies"
	case differ(a.Tune, b.Tune):
		return "the ranges of their policies' parameters"
	case a.PolicyDigest != b.PolicyDigest:
		return "the rows of a policy's table"
	case differ(a.Wears, b.Wears) || a.Breakdown != b.Breakdown || a.Thresholds != b.Thresholds:
		return "what they report"
	}
	return "their scenarios"
}

// readShard checks one finished shard, and adds its points to the others.
func readShard(ctx context.Context, file io.Reader, points *store.Log) (*SweepResult, error) {
	const remedy = "; name the files of the sweep's shards"
	// Windows PowerShell saves a command's output as UTF-16, with a byte-order mark.
	text := bufio.NewReader(transform.NewReader(file, unicode.BOMOverride(transform.Nop)))
	switch opening, err := text.Peek(100); {
	case err != nil && err != io.EOF:
		return nil, inputErrorf("%v%s", store.WithoutPath(err), remedy)
	case err == io.EOF && len(bytes.TrimSpace(opening)) == 0:
		return nil, inputErrorf("the file is empty; run its shard again")
	case bytes.Contains(opening, []byte(store.CheckpointKind)):
		return nil, inputErrorf("this is the checkpoint of an unfinished sweep; run that sweep's command again, and merge its output")
	}
	before := points.All()
	var trouble error // with the copy, for which the shard is not to blame
	head, err := store.Scan(text, func(record []byte) error {
		if trouble = ctx.Err(); trouble == nil {
			trouble = points.Add(record)
		}
		return trouble
	})
	var saved savedSweep
	if err == nil {
		err = json.Unmarshal(head, &saved)
	}
	switch {
	case trouble != nil:
		return nil, trouble
	case err == store.ErrNotJSONObject:
		return nil, inputErrorf("this is not a shard, since %v%s", err, remedy)
	case saved.Version > savedSweepVersion:
		return nil, inputErrorf("it has version %d, and this wearsim reads up to version %d; use a newer wearsim", saved.Version, savedSweepVersion)
	case err != nil:
		return nil, damagedShard(err)
	case saved.Version < 1 || saved.Command != "sweep":
		return nil, inputErrorf(`this is not a shard, which has a "version" and the "command" sweep%s`, remedy)
	case saved.Shard == nil:
		return nil, inputErrorf("this is a whole sweep, not a shard; use render to show it in another format")
	}
	r, err := saved.result(points.Records(points.Since(before)))
	if err != nil {
		return nil, damagedShard(err)
	}
	if !r.Complete() {
		return nil, inputErrorf("shard %v is unfinished, with %d of its %d points; run its command again", r.Shard, r.Finished, r.Expected)
	}
	return r, nil
}

func damagedShard(err error) error {
	mismatch, wrongType := errors.AsType[*json.UnmarshalTypeError](err)
	switch {
	case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
		err = errors.New("it is cut short")
	case wrongType:
		err = fmt.Errorf("%s cannot hold this %s", strings.ToLower(mismatch.Field), mismatch.Value)
	}
	return inputErrorf("the shard is damaged (%v); copy it again, or run it again", err)
}
