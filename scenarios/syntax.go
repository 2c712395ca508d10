package scenarios

import (
	"errors"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"wearsim/scenarios/internal/text"
)

// searchBytes bounds the text that is parsed again to find the line of a fault.
const searchBytes = 8 << 20

// syntaxFault explains the parser's error. The parser's own line is where the
// enclosing block began or where it gave up, so the line is found anew.
func syntaxFault(err error, source string, tab int) error {
	syntaxError := regexp.MustCompile(`(?s)^yaml: (?:line (\d+): )?(.*)`)
	tightColon := regexp.MustCompile(`^([ \t]*[A-Za-z]+:)(\S)`)
	named, cause := 0, err.Error()
	if m := syntaxError.FindStringSubmatch(cause); m != nil {
		named, _ = strconv.Atoi(m[1]) // 0 where the parser names none
		cause = m[2]
	}
	if strings.Contains(cause, "max depth") {
		return tooDeep(origin{line: int32(named)})
	}
	if i := strings.IndexFunc(source, isControl); i >= 0 {
		return faultf(origin{line: int32(1 + strings.Count(source[:i], "\n"))}, "", "the line holds a control character; delete it")
	}

	lines := slices.Collect(strings.Lines(tidy(source, tab)))
	good, found := linesThatParse(lines)
	if !found {
		good = max(named-1, 0)
	}
	// A key with no space after its colon parses as text, so the fault may show only on the next line.
	for k, tried := min(good, len(lines)-1), 0; k >= 0 && tried < 2; k-- {
		if rest := strings.TrimSpace(lines[k]); rest == "" || rest[0] == '#' {
			continue
		}
		tried++
		if !tightColon.MatchString(lines[k]) {
			continue
		}
		mended := slices.Clone(lines)
		mended[k] = tightColon.ReplaceAllString(lines[k], "$1 $2")
		if further, _ := linesThatParse(mended); further > good || !found {
			return faultf(origin{line: int32(k + 1)}, "", "a key's colon has no space after it; put one there")
		}
	}
	return faultf(origin{line: int32(good + 1)}, "", "this is not valid YAML (%s); check the indentation, the brackets and the quotes from here on, and put text that holds a colon in quotes", text.Bare(cause))
}

// linesThatParse returns the greatest number of first lines that are valid YAML,
// unless the text is too long to tell. Where the whole text closes its brackets,
// those that the first lines leave open are no fault.
func linesThatParse(lines []string) (count int, found bool) {
	prefix := strings.Join(lines, "")
	balanced := closers(prefix) == ""
	for count, spent := len(lines), 0; count > 0; count-- {
		if spent += len(prefix); spent > searchBytes {
			return 0, false
		}
		closed := prefix
		if balanced {
			closed += " " + closers(prefix)
		}
		decoder := yaml.NewDecoder(strings.NewReader(closed))
		var err error
		for err == nil {
			err = decoder.Decode(new(yaml.Node))
		}
		if errors.Is(err, io.EOF) {
			return count, true
		}
		prefix = prefix[:len(prefix)-len(lines[count-1])]
	}
	return 0, true
}

// closers returns the brackets that would close those left open.
func closers(source string) string {
	var open []byte
	for i := range len(source) {
		if k := strings.IndexByte("[{", source[i]); k >= 0 {
			open = append(open, "]}"[k])
		} else if n := len(open); n > 0 && source[i] == open[n-1] {
			open = open[:n-1]
		}
	}
	slices.Reverse(open)
	return string(open)
}
