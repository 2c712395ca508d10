package study

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"wearsim/sim/study/internal/store"
)

// These were written by the first release, and must never be changed.
const frozenShard1, frozenShard2 = "testdata/shard-v1-1.json", "testdata/shard-v1-2.json"

func readFrozen(t testing.TB, path string) []byte {
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return text
}

// mergeWithFirst merges the first frozen shard and the given text.
func mergeWithFirst(t *testing.T, second []byte) (string, error) {
	path := filepath.Join(t.TempDir(), "second.json")
	if err := os.WriteFile(path, second, 0o666); err != nil {
		t.Fatal(err)
	}
	r, err := Merge(t.Context(), frozenShard1, path)
	if err != nil {
		if _, ok := errors.AsType[*InputError](err); !ok {
			t.Fatalf("%v is not an input error", err)
		}
		return "", err
	}
	defer r.Close()
	return sweepText(t, r), nil
}

func TestVersion1ShardsMerge(t *testing.T) {
	r, err := Merge(t.Context(), frozenShard2, frozenShard1)
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	p := slices.Collect(r.Points)
	got := fmt.Sprintf("%s %d %s %.6f %.6f %d", r.Program, len(p), r.Plan.Describe(p[1].Values), *p[1].Policies[0].Exact, p[1].At[0].Values[2], r.Cheapest[0].Point)
	if want := "v0.1.0 3 costs.reactive=10, inspection.timing=coupled 10.508500 12.876110 1"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestAShardMayBeSavedAgain(t *testing.T) {
	text := readFrozen(t, frozenShard2)
	want, _ := mergeWithFirst(t, text)
	var members map[string]any
	json.Unmarshal(text, &members)
	sorted, _ := json.Marshal(members)
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes(text)
	for name, again := range map[string][]byte{
		"sorted": sorted, "UTF-16": wide, "BOM": append([]byte("\ufeff"), text...),
		"CRLF": bytes.ReplaceAll(text, []byte("\n"), []byte("\r\n")), "1.0": bytes.ReplaceAll(text, []byte(`"wear_limit": 1,`), []byte(`"wear_limit": 1.0,`)),
	} {
		if got, err := mergeWithFirst(t, again); got != want || err != nil {
			t.Errorf("%s: another result, or %v", name, err)
		}
	}
}

func TestBadShardsAreRefused(t *testing.T) {
	text := string(readFrozen(t, frozenShard2))
	edit := func(old, new string) string { return strings.Replace(text, old, new, 1) }
	for _, c := range [][2]string{
		{"", "is empty"}, {"a,b\n1,2\n", "not a shard"}, {`{"version": 1, "command": "solve"}`, "not a shard"},
		{text[:len(text)/2], "cut short"}, {text[:len(text)-3], "cut short"}, {text + text, "more text follows"},
		{edit(`"version": 1`, `"version": 2`), "newer wearsim"},
		{edit(`"exact": 10.5085`, `"exact": 10.5086`), "checksum"}, {edit(`"index": 2`, `"index": 1`), "checksum"},
		{edit(`"v0.1.0"`, `"v0.2.0"`), "checksum"}, {edit(`"seed": 1`, `"seed": 2`), "checksum"},
		{edit(`"count": 2}`, `"count": 0}`), "no shard 2/0"},
		{string(readFrozen(t, frozenShard1)), "1/2 is repeated"},
		{string(readFrozen(t, "testdata/sweep-v1.checkpoint")), "checkpoint of an unfinished sweep"},
	} {
		if _, err := mergeWithFirst(t, []byte(c[0])); err == nil || !strings.Contains(err.Error(), c[1]) || !strings.Contains(err.Error(), "second.json") {
			t.Errorf("got %v, want %q", err, c[1])
		}
	}
}

// No change to a shard gives another result: it is harmless, or it is refused.
func TestNoDamageToAShardGoesUnseen(t *testing.T) {
	text := readFrozen(t, frozenShard2)
	want, _ := mergeWithFirst(t, text)
	random := rand.New(rand.NewPCG(3, 4))
	for range 150 {
		damaged, at := slices.Clone(text), random.IntN(len(text))
		damaged[at] ^= 1 << random.IntN(5)
		if got, err := mergeWithFirst(t, damaged); err == nil && got != want {
			t.Fatalf("a change at byte %d gives another result", at)
		}
	}
}

func FuzzShard(f *testing.F) {
	text := readFrozen(f, frozenShard2)
	var compact bytes.Buffer
	json.Compact(&compact, text)
	f.Add(compact.Bytes())
	f.Add([]byte(`{"version":1,"command":"sweep","shard":{"index":1,"count":1},"sweep":{},"complete":true,"points":[{}]}`))
	points, err := store.Temporary()
	if err != nil {
		f.Fatal(err)
	}
	defer points.Close(false)
	truth, err := readShard(f.Context(), bytes.NewReader(text), points)
	if err != nil {
		f.Fatal(err)
	}
	want := slices.Collect(truth.Points)
	f.Fuzz(func(t *testing.T, text []byte) {
		r, err := readShard(t.Context(), bytes.NewReader(text), points)
		if _, refused := errors.AsType[*InputError](err); err != nil && !refused {
			t.Fatalf("%v is not an input error", err)
		}
		if err == nil && !reflect.DeepEqual(slices.Collect(r.Points), want) {
			t.Fatal("other points passed the checksum")
		}
	})
}
