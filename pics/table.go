package pics

import (
	_ "embed"
	"sync"
	"time"

	"github.com/atnconform/atnconform/pics/textfile"
)

//go:embed table.yaml
var builtInTable []byte

var defaultTable = sync.OnceValue(func() Table {
	table, err := ParseTable("table.yaml", builtInTable)
	if err != nil {
		panic(err)
	}
	return table
})

// DefaultTable is the built-in Table 5.5-1. Its Provenance says how far it can be trusted.
func DefaultTable() Table { return defaultTable() }

// LoadTable reads a file that replaces Table 5.5-1.
func LoadTable(path string) (Table, error) {
	data, err := textfile.Read(path, maxFileSize)
	if err != nil {
		return Table{}, err
	}
	return ParseTable(path, data)
}

// ParseTable reads a table, naming it in errors.
func ParseTable(name string, data []byte) (Table, error) {
	var t Table
	d := readDocument(name, data, t.entries())
	if err := d.err(); err != nil {
		return Table{}, err
	}
	const disorder = "the minimum, nominal and maximum values do not rise in that order; check them and their units"
	for _, c := range t.timeColumns() {
		if !c.figures.holds(c.figures.Nominal) {
			d.refuse(c.symbol, disorder)
		}
	}
	if !t.N.holds(t.N.Nominal) {
		d.refuse("N", disorder)
	}
	if err := d.err(); err != nil {
		return Table{}, err
	}
	return t, nil
}

// YAML is the canonical form of the table, which ParseTable reads back.
func (t Table) YAML() []byte { return []byte(writeDocument("", t.entries())) }

func (r Range[T]) holds(v T) bool { return r.Minimum <= v && v <= r.Maximum }

type timeColumn struct {
	symbol  string
	figures *Range[time.Duration]
}

func (t *Table) timeColumns() []timeColumn {
	return []timeColumn{{"M", &t.M}, {"E", &t.E}, {"A", &t.A}, {"T1", &t.T1}, {"R", &t.R}, {"L", &t.L}, {"I", &t.I}, {"W", &t.W}}
}

func (t *Table) entries() []entry {
	entries := []entry{
		{key: "table", value: formatVersion()},
		{key: "provenance", required: true, value: text(&t.Provenance), help: "where the figures come from, which every report repeats"},
	}
	for _, c := range t.timeColumns() {
		entries = append(entries, column(c.symbol, c.figures, duration))
	}
	return append(entries, column("N", &t.N, func(n *int) value { return count(n, maxTransmissions) }))
}

func column[T int | time.Duration](symbol string, r *Range[T], kind func(*T) value) entry {
	return entry{key: symbol, entries: []entry{
		{key: "minimum", aliases: []string{"min"}, required: true, value: kind(&r.Minimum), help: "the least value of " + symbol},
		{key: "nominal", aliases: []string{"nom"}, required: true, value: kind(&r.Nominal), help: "the nominal value of " + symbol},
		{key: "maximum", aliases: []string{"max"}, required: true, value: kind(&r.Maximum), help: "the greatest value of " + symbol},
	}}
}
