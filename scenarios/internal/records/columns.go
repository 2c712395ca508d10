// Package records reads what a plant's logs and fleets have in common: the
// columns that name a part, and readings with their units and their gaps.
package records

import (
	"slices"
	"strings"

	"wearsim/scenarios/internal/measure"
	"wearsim/scenarios/internal/text"
	"wearsim/scenarios/sheet"
)

// The headers that name a part. Those of places tell parts apart wherever they
// stand, while a serial number or a tag may also be a gauge's or a quantity's.
var (
	places = withSuffixes("unit", "part", "asset", "equipment", "equip", "machine", "specimen", "component", "functional location", "position", "location",
		"cml", "tml", "measuring point", "measurement point", "anlage", "bauteil", "messstelle", "équipement", "equipo")
	labels = append(withSuffixes("serial", "tag", "item", "device", "sample"), "sn", "id", "name")
)

func withSuffixes(stems ...string) (names []string) {
	for _, stem := range stems {
		for _, suffix := range []string{"", " id", " no", " nr", " num", " number", " name", " code", " tag"} {
			names = append(names, stem+suffix)
		}
	}
	return names
}

// Unit asks for the columns that name a part; see [PartColumns].
func Unit(optional bool) sheet.Want {
	return sheet.Want{Names: []string{"unit", "part"}, Also: slices.Concat(places, labels), Key: true, Optional: optional}
}

// The headers of readings that fall as a part wears, and of those that rise.
var (
	falling = []string{"thickness", "wall thickness", "remaining thickness", "measured thickness", "actual thickness", "remaining wall", "remaining", "wanddicke", "épaisseur", "espesor"}
	rising  = []string{"wall loss", "metal loss", "thickness loss", "loss", "wear depth", "crack length", "crack depth", "pit depth", "damage", "degradation", "verschleiß", "verschleiss", "usure", "desgaste"}
)

// Wear asks for the column of wear.
func Wear() sheet.Want {
	neutral := []string{"measured wear", "wear reading", "wear value", "reading", "measurement", "measured value", "value", "messwert"}
	return sheet.Want{Names: []string{"wear"}, Also: slices.Concat(rising, falling, neutral), Wide: true}
}

// Direction returns 1 if a column's header says that its readings rise with
// wear, −1 if it says that they fall, and else 0.
func Direction(wear *sheet.Column) int {
	switch {
	case slices.Contains(rising, wear.Name):
		return 1
	case slices.Contains(falling, wear.Name):
		return -1
	}
	return 0
}

// PartColumns returns the columns that may name a table's parts, the likeliest
// first. A column "unit" that holds "mm" is not among them.
func PartColumns(t *sheet.Table) []*sheet.Column {
	return slices.DeleteFunc(t.Columns("unit"), func(c *sheet.Column) bool { return !c.Mapped && holdsMeasures(t, c) })
}

// NamesPlace reports whether a column's header says that it tells parts apart.
func NamesPlace(c *sheet.Column) bool { return slices.Contains(places, c.Name) }

// MayBeReading reports whether such a header is also that of something measured, as a valve's position is.
func MayBeReading(c *sheet.Column) bool { return c.Name == "position" }

// measureColumn returns the column that gives each reading's unit, or nil.
func measureColumn(t *sheet.Table) *sheet.Column {
	for _, c := range slices.Concat(t.Columns("unit"), t.Others()) {
		switch Word(c.Header) {
		case "unit", "units", "uom", "unit of measure", "unit of measurement", "eng units", "engunits", "engineering units", "einheit", "unité":
			if !c.Mapped && holdsMeasures(t, c) {
				return c
			}
		}
	}
	return nil
}

func holdsMeasures(t *sheet.Table, c *sheet.Column) bool {
	// In a fleet with no other column to name its parts, HP is a part.
	if t.Column("time") == nil && len(t.Columns("unit")) == 1 && len(t.Others()) == 0 && (t.Len() == 1 || t.Len() > 1 && c.Text(0) != c.Text(1)) {
		if _, isLength := measure.Between(c.Text(0), "mm"); !isLength {
			return false
		}
	}
	last := ""
	for i := range t.Len() {
		if cell := c.Text(i); cell != last && !c.Missing(i) {
			// A part may well be called H or M.
			if last = cell; !measure.Known(cell) || measure.IsTime(cell) || cell == "M" {
				return false
			}
		}
	}
	return last != ""
}

// Word returns a header in lower case, with spaces between its words.
func Word(header string) string { return text.Fold(strings.ReplaceAll(header, "_", " ")) }

// Name joins the cells that name a row's part, or returns "" if the first is missing.
func Name(columns []*sheet.Column, i int) string {
	if columns[0].Missing(i) {
		return ""
	}
	name := columns[0].Text(i)
	for _, c := range columns[1:] {
		if !c.Missing(i) {
			name += " / " + c.Text(i)
		}
	}
	return name
}

// Headers spells some columns' headers for a message.
func Headers(columns []*sheet.Column) string {
	var headers []string
	for _, c := range columns {
		headers = append(headers, text.Quote(c.Header))
	}
	return strings.Join(headers, " and ")
}

// IsUnitLabel reports whether a cell is like "mm", "[µm]" or "mm3", and no
// mistyped number or word for a gap.
func IsUnitLabel(c *sheet.Column, i int) bool {
	cell := c.Text(i)
	if measure.Known(UnitLabel(cell)) {
		return true
	}
	return !c.Missing(i) && cell != text.NotComputed && !saysGap(cell) && !saysReading(cell) && !strings.ContainsAny(strings.TrimRight(cell, "23)]"), "0123456789") &&
		strings.Trim(cell, "23()[]+-−.,") != ""
}

// UnitLabel returns a cell of a row of units without its brackets.
func UnitLabel(cell string) string { return text.Trim(strings.Trim(cell, "()[]-")) }

// IsSummaryLabel knows the labels of a spreadsheet's summary rows, such as "Total:" or "Mean (mm)".
func IsSummaryLabel(cell string) bool {
	if end := strings.IndexAny(cell, ":("); end >= 0 {
		cell = text.Trim(cell[:end])
	}
	for _, label := range [...]string{"total", "totals", "subtotal", "grand total", "sum", "mean", "average", "avg", "median", "minimum", "maximum", "std dev", "stdev",
		"summe", "gesamt", "mittelwert", "totale", "totaal", "moyenne"} {
		if len(cell) == len(label) && strings.EqualFold(cell, label) {
			return true
		}
	}
	return false
}
