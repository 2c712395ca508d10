package report

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"wearsim/report/internal/render"
	"wearsim/sim/study"
)

// readers rebuild a document from a saved result, by the name of its command.
var readers = map[string]func(saved []byte) (*Document, error){
	"advise":   singleReader(checkAdvice, Advise, "it holds %d work lists, and advise gives one"),
	"compare":  scenarioReader(checkComparison, Compare),
	"fit":      readFit,
	"forecast": singleReader(checkBudget, Forecast, "it holds %d forecasts, and forecast gives one"),
	"solve":    scenarioReader(checkSolution, Solve),
	"sweep":    readSweep,
	"trace":    singleReader(checkHistory, Trace, "it holds %d histories, and a trace has one"),
	"validate": scenarioReader(checkValidation, Validate),
}

func scenarioReader[T any](check func(*T) error, arrange func(...*T) *Document) func([]byte) (*Document, error) {
	return func(saved []byte) (*Document, error) {
		results, err := readScenarios(saved, check)
		if err != nil {
			return nil, err
		}
		return arrange(results...), nil
	}
}

// singleReader is scenarioReader for a command that takes one scenario.
func singleReader[T any](check func(*T) error, arrange func(*T) *Document, tooMany string) func([]byte) (*Document, error) {
	return func(saved []byte) (*Document, error) {
		results, err := readScenarios(saved, check)
		if err != nil {
			return nil, err
		}
		if len(results) > 1 {
			return nil, fmt.Errorf(tooMany, len(results))
		}
		return arrange(results[0]), nil
	}
}

func readSweep(saved []byte) (*Document, error) {
	var r study.SweepResult
	if err := json.Unmarshal(saved, &r); err != nil {
		return nil, err
	}
	return Sweep(&r), nil
}

// maxSaved is the size of the largest result that is read back.
const maxSaved = 2 << 30

// Read turns a result that was saved as JSON back into its document. Every
// error is a fault in the input, and starts with the given name.
func Read(r io.Reader, name string) (*Document, error) {
	d, err := read(r)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return d, nil
}

func read(r io.Reader) (*Document, error) {
	const remedy = "give a result that wearsim wrote with --format json"
	// Windows PowerShell saves a command's output as UTF-16, with a byte-order mark.
	r = transform.NewReader(r, unicode.BOMOverride(transform.Nop))
	start, err := io.ReadAll(io.LimitReader(r, 4096))
	if text := bytes.TrimSpace(start); err == nil && len(text) == 0 {
		return nil, errors.New("the file is empty; " + remedy)
	} else if err == nil && text[0] != '{' {
		return nil, errors.New("this is not a JSON result; " + remedy)
	}
	saved, err := io.ReadAll(io.LimitReader(io.MultiReader(bytes.NewReader(start), r), maxSaved))
	if err != nil {
		return nil, err
	}
	if len(saved) == maxSaved {
		return nil, errors.New("a result of 2 GB or more cannot be read back; run the command again with the format that you want")
	}
	if !utf8.Valid(saved) {
		line := 1 + bytes.Count(saved[:firstInvalid(saved)], []byte("\n"))
		return nil, fmt.Errorf("line %d is not UTF-8, so names would be garbled; save the file as UTF-8, or run its command again", line)
	}
	var head struct {
		Version, Command, Program, Environment json.RawMessage
		Summary, Scenarios, Sweep              present
	}
	if err := json.Unmarshal(saved, &head); err != nil {
		return nil, damaged(saved, err)
	}
	var version float64
	var command, program string
	isResult := json.Unmarshal(head.Version, &version) == nil && version >= 1 &&
		json.Unmarshal(head.Command, &command) == nil && json.Unmarshal(head.Program, &program) == nil
	command = strings.ToLower(strings.TrimSpace(command))
	switch {
	case version > render.JSONVersion && (head.Command != nil || head.Environment == nil):
		return nil, fmt.Errorf("this result has version %g, and this wearsim reads up to version %d; use a newer wearsim", version, render.JSONVersion)
	case !isResult && head.Environment != nil:
		return nil, errors.New("this is a scenario, not a result; run compare or solve on it")
	case !isResult && head.Command != nil && head.Program != nil:
		return nil, damaged(saved, errors.New("version must be a number from 1, and command and program must be texts"))
	case !isResult:
		return nil, errors.New(`this is not a wearsim result, which has "version", "command" and "program"; ` + remedy)
	case readers[command] == nil:
		return nil, fmt.Errorf("this wearsim cannot render a result of %q; it renders those of %s",
			command, strings.Join(slices.Sorted(maps.Keys(readers)), ", "))
	}
	reader := readers[command]
	if head.Summary && !head.Scenarios && !head.Sweep {
		reader = readSummary
	}
	d, err := reader(saved)
	if err != nil {
		return nil, damaged(saved, err)
	}
	d.Program = program
	return d, nil
}

// present notes that a member of an object is there, without copying it.
type present bool

func (p *present) UnmarshalJSON([]byte) error {
	*p = true
	return nil
}

func firstInvalid(text []byte) int {
	for i := 0; i < len(text); {
		r, size := utf8.DecodeRune(text[i:])
		if r == utf8.RuneError && size == 1 {
			return i
		}
		i += size
	}
	return len(text)
}

// damaged says where a result is broken.
func damaged(saved []byte, err error) error {
	var syntax *json.SyntaxError
	var mismatch *json.UnmarshalTypeError
	switch {
	case errors.As(err, &syntax) && syntax.Offset >= int64(len(saved)):
		err = errors.New("it is cut short")
	case errors.As(err, &syntax):
		err = fmt.Errorf("line %d: %w", 1+bytes.Count(saved[:syntax.Offset], []byte("\n")), err)
	case errors.As(err, &mismatch):
		err = fmt.Errorf("%s cannot hold this %s", strings.ReplaceAll(mismatch.Field, "Subject.", ""), mismatch.Value)
	}
	return fmt.Errorf("the result is damaged (%w); restore the file, or run its command again", err)
}

// readScenarios returns the results in a file's "scenarios", each of which has passed check.
func readScenarios[T any](saved []byte, check func(*T) error) ([]*T, error) {
	var file struct{ Scenarios []json.RawMessage }
	if err := json.Unmarshal(saved, &file); err != nil {
		return nil, err
	}
	if len(file.Scenarios) == 0 {
		return nil, errors.New("it holds no scenarios")
	}
	results := make([]*T, len(file.Scenarios))
	for i, raw := range file.Scenarios {
		results[i] = new(T)
		err := decodeWhole(raw, results[i])
		if err == nil {
			err = check(results[i])
		}
		if err != nil {
			return nil, fmt.Errorf("scenarios[%d]: %w", i, err)
		}
	}
	return results, nil
}

// decodeWhole is json.Unmarshal, except that a number which is absent or null
// is an error where it would be taken for 0. So a number that is added to a
// result must be a pointer or omitzero, or older files will not open.
func decodeWhole[T any](raw []byte, result *T) error {
	if err := json.Unmarshal(raw, result); err != nil {
		return err
	}
	again, err := json.Marshal(result)
	if err != nil {
		return err
	}
	var compact bytes.Buffer
	if json.Compact(&compact, raw) == nil && bytes.Equal(compact.Bytes(), again) {
		return nil
	}
	var given, needed any
	if err := errors.Join(json.Unmarshal(raw, &given), json.Unmarshal(again, &needed)); err != nil {
		return err
	}
	if path, missing := missingNumber(given, needed); missing {
		return fmt.Errorf("%s is missing", strings.TrimPrefix(path, "."))
	}
	return nil
}

// missingNumber returns the path of the first number in needed that given lacks.
func missingNumber(given, needed any) (path string, missing bool) {
	switch needed := needed.(type) {
	case float64:
		return "", given == nil
	case []any:
		items, _ := given.([]any)
		for i := range min(len(items), len(needed)) {
			if path, missing := missingNumber(items[i], needed[i]); missing {
				return fmt.Sprintf("[%d]%s", i, path), true
			}
		}
	case map[string]any:
		members, _ := given.(map[string]any)
		for _, name := range slices.Sorted(maps.Keys(needed)) {
			if name == "scenario" { // which checks itself, and has defaults
				continue
			}
			if path, missing := missingNumber(members[name], needed[name]); missing {
				return "." + name + path, true
			}
		}
	}
	return "", false
}
