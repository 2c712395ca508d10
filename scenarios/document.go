package scenarios

import (
	"encoding/json"
	"errors"
	"io"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"wearsim/mdp"
	"wearsim/scenarios/internal/text"
)

// maxDepth is well above the four levels that a scenario needs.
const maxDepth = 8

// parseDocument reads YAML or JSON into values.
func parseDocument(source string) (*value, error) {
	room, err := allowance(source)
	if err != nil {
		return nil, err
	}
	// The YAML parser refuses some valid JSON, such as an escaped emoji.
	if strings.HasPrefix(text.Trim(source), "{") && json.Valid([]byte(source)) {
		return parseJSON(source)
	}
	// Beside lines indented with spaces, a tab is as wide as the editor showed
	// it. At a wrong width the text is no YAML, or has keys out of place.
	v, err := parseYAML(source, 4, room)
	for _, tab := range [...]int{2, 8} {
		if err != nil && len(source) < 1<<20 && strings.Contains(source, "\n\t") {
			if other, otherErr := parseYAML(source, tab, room); otherErr == nil {
				return other, nil
			}
		}
	}
	return v, err
}

func parseYAML(source string, tab, room int) (*value, error) {
	decoder := yaml.NewDecoder(strings.NewReader(tidy(source, tab)))
	var root *yaml.Node
	for {
		var document yaml.Node
		err := decoder.Decode(&document)
		switch {
		case errors.Is(err, io.EOF) && root == nil:
			return nil, faultf(origin{}, "", "the file is empty; start from the output of `wearsim examples example4`")
		case errors.Is(err, io.EOF):
			c := converter{values: 2 * room, bytes: 2 * maxBytes}
			v, err := c.convert(root, 0)
			return &v, err
		case err != nil:
			return nil, syntaxFault(err, source, tab)
		case len(document.Content) == 0 || document.Content[0].Tag == "!!null": // a stray ---
		case root != nil:
			return nil, faultf(lineOf(&document), "", "a second document starts here; keep each scenario in a file of its own")
		default:
			root = document.Content[0]
		}
	}
}

// allowance returns how many values the largest legal scenario of this kind
// has, and refuses a file with more. It counts punctuation, because the parser
// would first spend some 200 bytes on each value.
func allowance(source string) (int, error) {
	const entries = mdp.MaxStates * mdp.MaxStates
	marks, moves := 0, 0
	for line := range strings.Lines(source) {
		if line = strings.TrimLeft(line, " \t"); line == "" || line[0] == '#' {
			continue
		}
		for i := range len(line) {
			switch line[i] {
			case ',', '[', '{', ':', '?':
				marks++
			case '-':
				if i+1 == len(line) || line[i+1] <= ' ' || line[i+1] == '-' {
					marks++
				}
			case 'f', 'F':
				if len(line) > i+4 && strings.EqualFold(line[i:i+4], "from") && strings.HasPrefix(strings.TrimLeft(line[i+4:], `"' `), ":") {
					moves++
				}
			}
		}
	}
	room := entries + 50_000 + 7*min(moves, entries)
	if marks > room {
		return 0, faultf(origin{}, "", "the file holds more values than a scenario at the limit of %d states; check that it is the right file, or merge states that wear alike", mdp.MaxStates)
	}
	return room, nil
}

// tidy mends the starts of lines, where editors and web pages leave tabs,
// no-break spaces and long dashes that YAML does not take. It also drops the
// comments at the margin, which the parser would keep in memory, and those
// that people add to JSON.
func tidy(source string, tab int) string {
	var b strings.Builder
	b.Grow(len(source))
	for line := range strings.Lines(source) {
		rest := strings.TrimLeft(line, " \t\u00a0")
		if rest == "\n" || line[0] == '#' || strings.HasPrefix(rest, "// ") {
			b.WriteByte('\n')
			continue
		}
		if b.Len() > 2*maxBytes { // a flood of tabs: let the parser refuse it
			b.WriteString(line)
			continue
		}
		for _, r := range text.Clip(line[:len(line)-len(rest)]) {
			if r == '\t' {
				b.WriteString("        "[:tab])
			} else {
				b.WriteByte(' ')
			}
		}
		for _, dash := range [...]string{"– ", "— ", "− "} {
			if item, ok := strings.CutPrefix(rest, dash); ok {
				rest = "- " + item
			}
		}
		b.WriteString(strings.Replace(rest, ":\u00a0", ": ", 1))
	}
	return b.String()
}

func isControl(r rune) bool {
	return r < ' ' && r != '\n' && r != '\t' || r >= 0x7f && r < 0xa0 && r != 0x85
}

func tooDeep(at origin) error {
	return faultf(at, "", "lists or keys are nested deeper than in any scenario; check the brackets, the indentation and any aliases")
}

func lineOf(n *yaml.Node) origin { return origin{line: int32(n.Line)} }

// A converter copies YAML nodes into values. It counts down what is left,
// since a few aliases can stand for billions of values.
type converter struct{ values, bytes int }

func (c *converter) convert(n *yaml.Node, depth int) (value, error) {
	v := value{at: lineOf(n)}
	if n.Kind == yaml.AliasNode {
		n = n.Alias
	}
	c.values -= len(n.Content)
	c.bytes -= len(n.Value)
	switch {
	case c.values < 0 || c.bytes < 0:
		return v, faultf(v.at, "", "the aliases expand to more than any scenario holds; write the values out")
	case depth > maxDepth:
		return v, tooDeep(v.at)
	case n.Kind == yaml.ScalarNode:
		if v.text = n.Value; n.Tag != "!!null" && v.text != "" {
			v.kind = scalar
		}
	case n.Kind == yaml.SequenceNode:
		v.kind, v.items = list, make([]value, len(n.Content))
		for i, child := range n.Content {
			item, err := c.convert(child, depth+1)
			if err != nil {
				return v, err
			}
			item.glued = i > 0 && glued(n.Content[i-1], child)
			v.items[i] = item
		}
	default:
		v.kind, v.items = mapping, make([]value, 0, len(n.Content)/2)
		for i := 0; i+1 < len(n.Content); i += 2 {
			key := n.Content[i]
			item, err := c.convert(n.Content[i+1], depth+1)
			if err != nil {
				return v, err
			}
			if i > 0 && item.kind == empty && glued(n.Content[i-1], key) { // {rate: 0,5}
				v.items[len(v.items)-1].text += "," + key.Value
				continue
			}
			c.bytes -= len(key.Value)
			item.key, item.at = key.Value, lineOf(key)
			v.items = append(v.items, item)
		}
	}
	return v, nil
}

// glued reports whether two nodes were typed like the halves of 1,5.
func glued(a, b *yaml.Node) bool {
	return a.Kind == yaml.ScalarNode && b.Kind == yaml.ScalarNode && a.Line == b.Line &&
		b.Value != "" && digitsOnly(b.Value[:1]) && digitsOnly(strings.TrimLeft(a.Value, "+-−")) &&
		b.Column == a.Column+len([]rune(a.Value))+1
}

// parseJSON reads a document that is known to be valid JSON.
func parseJSON(source string) (*value, error) {
	r := jsonReader{Decoder: json.NewDecoder(strings.NewReader(source)), source: source, line: 1}
	r.UseNumber()
	v, err := r.read(0)
	return &v, err
}

type jsonReader struct {
	*json.Decoder
	source  string
	counted int64 // the offset up to which lines have been counted
	line    int32
}

func (r *jsonReader) read(depth int) (value, error) {
	token, err := r.Token()
	r.line += int32(strings.Count(r.source[r.counted:r.InputOffset()], "\n"))
	r.counted = r.InputOffset()
	v := value{at: origin{line: r.line}}
	if depth > maxDepth {
		return v, tooDeep(v.at)
	}
	switch token := token.(type) {
	case string:
		v.text = token
	case json.Number:
		v.text = string(token)
	case bool:
		v.text = strconv.FormatBool(token)
	case json.Delim:
		if v.kind = list; token == '{' {
			v.kind = mapping
		}
		for r.More() {
			item, err := r.read(depth + 1)
			if key := item; err == nil && v.kind == mapping {
				item, err = r.read(depth + 1)
				item.key, item.at = key.text, key.at
			}
			if err != nil {
				return v, err
			}
			v.items = append(v.items, item)
		}
		_, err = r.Token()
	}
	if v.text != "" {
		v.kind = scalar
	}
	return v, err
}
