package xlsx

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"
)

// A format says what a cell's number stands for.
type format uint8

const (
	number format = iota
	calendar
	clock
	percent
	duration
)

func (b *Book) readFormats(part string) error {
	custom := map[int]format{}
	inCells := false
	return b.walk(part, func(e *event) error {
		id, _ := strconv.Atoi(e.attr("numFmtId")) // 0, General, if absent
		switch {
		case e.opens("numFmt"):
			custom[id] = customFormat(e.attr("formatCode"))
		case e.opens("cellXfs"), e.closes("cellXfs"):
			inCells = e.opening
		case e.opens("xf") && inCells:
			f, ok := custom[id]
			if !ok {
				f = builtInFormat(id)
			}
			b.formats = append(b.formats, f)
		}
		return nil
	})
}

func builtInFormat(id int) format {
	switch {
	case id == 9, id == 10:
		return percent
	case id == 46:
		return duration
	case id >= 18 && id <= 21, id == 32, id == 33, id == 45, id == 47:
		return clock
	case id >= 14 && id <= 22, id >= 27 && id <= 36, id >= 50 && id <= 58:
		return calendar
	}
	return number
}

var (
	elapsed  = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`\[(h+|m+|s+)\]`) })
	literals = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].|general`) })
)

func customFormat(code string) format {
	code = strings.ToLower(code)
	if elapsed().MatchString(code) {
		return duration
	}
	switch code = literals().ReplaceAllString(code, ""); {
	case strings.ContainsAny(code, "yd"):
		return calendar
	case strings.Contains(code, "%"):
		return percent
	case strings.ContainsAny(code, "#?"), strings.HasPrefix(code, "0"):
		return number
	case strings.ContainsAny(code, "hs"):
		return clock
	}
	return number
}

// appendNumber writes a stored number as its format shows it, but in full.
func (b *Book) appendNumber(out []byte, x float64, f format) []byte {
	const year10000 = 2958466
	switch {
	case f == duration:
		return append(b.appendNumber(out, x, number), " d"...)
	case f == percent && math.Abs(x) < 1e9:
		// Moving the point, unlike multiplying, adds no digits.
		if shown, err := strconv.ParseFloat(strconv.FormatFloat(x, 'f', -1, 64)+"e2", 64); err == nil {
			return append(b.appendNumber(out, shown, number), '%')
		}
	}
	if f == number || f == percent || !(x >= 0 && x < year10000) {
		// Files hold 0.84 as 0.83999999999999997, and digits given count.
		if x != 0 && (math.Abs(x) < 1e-5 || math.Abs(x) >= 1e15) {
			return strconv.AppendFloat(out, x, 'e', -1, 64)
		}
		return strconv.AppendFloat(out, x, 'f', -1, 64)
	}
	const day = 86400_000 // milliseconds, the finest that spreadsheets show
	epoch := 25569.0      // the number of 1 January 1970
	if b.from1904 {
		epoch -= 1462
	} else if x >= 1 && x < 60 { // they count a 29 February 1900
		epoch--
	}
	layout := "2006-01-02 15:04:05.999"
	milliseconds := int64(math.Round((x - epoch) * day))
	if f == clock && x < 1 {
		layout = "15:04:05.999"
	} else if milliseconds%day == 0 {
		layout = time.DateOnly
	}
	return time.UnixMilli(milliseconds).UTC().AppendFormat(out, layout)
}
