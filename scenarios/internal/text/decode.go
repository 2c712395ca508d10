// Package text turns what people save and type into clean strings. Scenarios
// and tables share it, so that both forgive the same things.
package text

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// CodePageWarning is what to tell the user when Decode had to guess.
const CodePageWarning = "the file is not UTF-8 and was read as Windows-1252; if names look wrong, save it as UTF-8"

// MaxCell is the most bytes in one cell of a table: several times what a spreadsheet holds.
const MaxCell = 1 << 20

// ErrLongCell refuses a cell of more than [MaxCell] bytes.
var ErrLongCell = errors.New("a cell is longer than the limit of 1 MB; check that this is the right file, or shorten the cell")

// NotComputed stands in a table for a workbook's formula that has no result.
const NotComputed = "a formula that was never computed"

// ReadAll reads at most limit bytes, and refuses a longer input.
func ReadAll(r io.Reader, limit int64) (string, error) {
	tooLarge := fmt.Errorf("the file is larger than the limit of %d MB; check that it is the right file, or make it smaller", limit>>20)
	var b strings.Builder
	if file, ok := r.(fs.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			if info.Size() > limit {
				return "", tooLarge
			}
			b.Grow(int(info.Size()))
		}
	}
	if _, err := io.Copy(&b, io.LimitReader(r, limit+1)); err != nil {
		return "", Unreadable(err)
	}
	if int64(b.Len()) > limit {
		return "", tooLarge
	}
	return b.String(), nil
}

// Unreadable words a failure to open or read a file, without its path.
func Unreadable(err error) error {
	var path *fs.PathError
	if errors.As(err, &path) {
		err = path.Err
	}
	return fmt.Errorf("the file cannot be read (%w); check the path", err)
}

// Decode returns raw as UTF-8 with no byte-order mark, and with \n between
// lines. Bytes that are no Unicode are guessed to be Windows-1252.
func Decode(raw string) (s string, guessed bool, err error) {
	var from encoding.Encoding
	switch order, wide := orderOfUTF16(raw); {
	case strings.HasPrefix(raw, "\xff\xfe\x00\x00"), strings.HasPrefix(raw, "\x00\x00\xfe\xff"):
		from = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case strings.HasPrefix(raw, "\xff\xfe"), strings.HasPrefix(raw, "\xfe\xff"):
		from = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case wide:
		from = unicode.UTF16(order, unicode.IgnoreBOM)
	case !utf8.ValidString(raw):
		raw, guessed = mend(raw), true
	}
	s = raw
	if from != nil {
		s, err = from.NewDecoder().String(raw)
	}
	s = strings.TrimRight(s, "\x00") // a logger that lost power leaves the rest of a block empty
	if err != nil || strings.IndexByte(s, 0) >= 0 {
		return "", false, errors.New("the file is not text; save it as plain text in UTF-8")
	}
	s = strings.TrimLeft(s, "\ufeff")
	s = strings.TrimSuffix(s, "\x1a") // the end-of-file mark of DOS
	if strings.IndexByte(s, '\r') >= 0 {
		s = lineEnds.Replace(s)
	}
	return unfence(s), guessed, nil
}

// orderOfUTF16 knows UTF-16 that has no byte-order mark. In any script, digits
// and delimiters are ASCII, and so have a zero in the same half of each pair.
func orderOfUTF16(raw string) (order unicode.Endianness, wide bool) {
	head := raw[:min(len(raw), 4096)&^1]
	var ascii [2]int // by the place of the zero
	for i := 0; i < len(head); i += 2 {
		for half := range 2 {
			if other := head[i+1-half]; head[i+half] == 0 && other >= '\t' && other < utf8.RuneSelf {
				ascii[half]++
			}
		}
	}
	if ascii[0] > ascii[1] {
		return unicode.BigEndian, ascii[0] > max(1, len(head)/40)
	}
	return unicode.LittleEndian, ascii[1] > max(1, len(head)/40)
}

// mend reads as Windows-1252 only the bytes that are not UTF-8, so that a name
// stays one name in a log that two programs have written to.
func mend(raw string) string {
	var b strings.Builder
	b.Grow(len(raw) + len(raw)/8)
	for i, r := range raw {
		if r == utf8.RuneError && !strings.HasPrefix(raw[i:], "\ufffd") {
			r = charmap.Windows1252.DecodeByte(raw[i])
		}
		b.WriteRune(r)
	}
	return b.String()
}

// unfence blanks the ``` lines around text that was copied from Markdown.
func unfence(s string) string {
	body, closed := strings.CutSuffix(strings.TrimRight(s, " \n"), "\n```")
	if first := strings.IndexByte(body, '\n'); closed && first > 0 && strings.HasPrefix(body, "```") {
		return body[first:] + "\n"
	}
	return s
}

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")
