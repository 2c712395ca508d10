package date

import "strings"

// A cursor consumes a string from the left.
type cursor struct{ rest string }

func (c *cursor) take(prefix string) bool {
	// The first byte settles nearly every call, at far less cost than folding.
	if len(c.rest) < len(prefix) || c.rest[0]|0x20 != prefix[0]|0x20 || len(prefix) > 1 && !strings.EqualFold(c.rest[:len(prefix)], prefix) || c.rest[0] < ' ' {
		return false
	}
	c.rest = c.rest[len(prefix):]
	return true
}

func (c *cursor) skipSpaces() (skipped bool) {
	for c.rest != "" && (c.take(" ") || c.rest[0] >= 0x80 && (c.take("\u00a0") || c.take("\u202f"))) {
		skipped = true
	}
	return skipped
}

func (c *cursor) skipSeparator() bool {
	switch c.rest[0] {
	case '-', '/', '.', ',':
		c.rest = c.rest[1:]
		return true
	}
	return c.skipSpaces() || c.take("–") || c.take("−") || c.take("‑") || c.take("年") || c.take("月")
}

// word reads letters, those of Latin-1 included.
func (c *cursor) word() string {
	n := 0
	for n < len(c.rest) {
		if b := c.rest[n]; 'a' <= b|0x20 && b|0x20 <= 'z' {
			n++
		} else if b == 0xc3 && n+1 < len(c.rest) {
			n += 2
		} else {
			break
		}
	}
	word := c.rest[:n]
	c.rest = c.rest[n:]
	return word
}

// digits reads a number of at most that many digits.
func (c *cursor) digits(most int) (n, width int) {
	for width < min(most, len(c.rest)) && '0' <= c.rest[width] && c.rest[width] <= '9' {
		n = 10*n + int(c.rest[width]-'0')
		width++
	}
	c.rest = c.rest[width:]
	return n, width
}

func (c *cursor) number() (n, width int) { return c.digits(18) }

// clock reads the rest as a time of day. A tight one has no colons.
func (c *cursor) clock(tight bool) (t Clock, ok bool) {
	hour, width := c.digits(2)
	if width == 0 {
		return t, false
	}
	mark := ":"
	if len(c.rest) >= 3 && strings.IndexByte(".-h", c.rest[0]) >= 0 && !tight { // 13.45.30, as Oracle writes it, or 13h45
		mark = c.rest[:1]
	}
	var rest [2]int // minutes and seconds
	given := 0
	for ; given < 2 && (c.take(mark) || tight && c.rest != "" && c.rest[0] >= '0' && c.rest[0] <= '9'); given++ {
		if rest[given], width = c.digits(2); width != 2 || rest[given] > 59+given { // 60 is a leap second
			return t, false
		}
	}
	if given == 1 && (mark == "." || mark == "-") { // 13.45 may be a number of hours
		return t, false
	}
	seconds := float64(60*rest[0] + rest[1])
	if given == 2 && (c.take(".") || c.take(",") || c.take(":")) {
		fraction, width := c.number()
		scale := 1.0
		for range width {
			scale *= 10
		}
		seconds += float64(fraction) / scale
	}
	c.skipSpaces()
	am := c.take("am") || c.take("a.m.") || c.take("a. m.")
	switch {
	case am || c.take("pm") || c.take("p.m.") || c.take("p. m."):
		if hour < 1 || hour > 12 {
			return t, false
		}
		if hour %= 12; !am {
			hour += 12
		}
	case given == 0 && !tight, hour > 24, hour == 24 && seconds > 0:
		return t, false
	}
	c.take("Uhr")
	offset, zoned, ok := c.zone()
	return Clock{seconds + float64(3600*hour), int32(offset), zoned}, ok
}

// zones holds the offsets in hours of the names that stand for one zone only.
// CST, IST and BST each stand for several.
var zones = map[string]int{
	"WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2, "EET": 2, "EEST": 3, "MSK": 3, "SAST": 2, "SGT": 8, "HKT": 8, "AWST": 8, "JST": 9, "KST": 9,
	"AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13, "EST": -5, "EDT": -4, "MDT": -6, "PDT": -7, "PST": -8, "MST": -7,
}

// zone reads the rest as an offset from UTC in seconds.
func (c *cursor) zone() (offset int, zoned, ok bool) {
	if c.skipSpaces(); c.rest == "" {
		return 0, false, true
	}
	zoned = c.take("Z") || c.take("UTC") || c.take("GMT")
	if west := c.take("-") || c.take("−"); west || c.take("+") {
		hours, width := c.digits(2)
		c.take(":")
		minutes, minuteWidth := c.digits(2)
		if width == 0 || hours > 14 || minutes > 59 || minuteWidth == 1 {
			return 0, false, false
		}
		if offset, zoned = 3600*hours+60*minutes, true; west {
			offset = -offset
		}
		// The zone's name may follow, as " CET", "[Europe/Berlin]" or " (Central European Time)".
		if c.skipSpaces(); !strings.ContainsAny(c.rest, "0123456789") && (len(c.rest) > 2 || c.rest == "") {
			c.rest = ""
		}
	} else if hours, known := zones[c.rest]; known && !zoned {
		return 3600 * hours, true, true
	}
	return offset, zoned, c.rest == ""
}
