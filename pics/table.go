package pics

import (
	_ "embed"
	"sync"
	"time"

	"github.com/atnconform/atnconform/pics/textfile"
)

//go:embed table.yaml
var builtInTable string

var defaultTable = sync.OnceValue(func() Table {
	table, err := ParseTable("table.yaml", []byte(builtInTable))
	if err != nil {
		panic(err)
	}
	return table
})

// DefaultTable is the built-in Table 5.5-1. Its Provenance says how far it can be trusted.
func DefaultTable() Table { return defaultTable() }

// DefaultTableFile is the commented file behind DefaultTable, for a user to edit.
func DefaultTableFile() string { return builtInTable }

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
	for _, c := range t.Beside(PICS{}) {
		if c.Minimum > c.Nominal || c.Nominal > c.Maximum {
			d.refuse(c.Symbol, "the minimum, nominal and maximum values do not rise in that order; check them and their units")
		}
	}
	if err := d.err(); err != nil {
		return Table{}, err
	}
	return t, nil
}

// YAML is the canonical form of the table, which ParseTable reads back.
func (t Table) YAML() []byte { return []byte(writeDocument("", t.entries())) }

func (t *Table) entries() []entry {
	return []entry{
		{key: "table", value: formatVersion()},
		{key: "provenance", required: true, value: text(&t.Provenance), help: "where the figures come from, which every report repeats"},
		column("M", &t.M, duration), column("E", &t.E, duration), column("A", &t.A, duration),
		column("T1", &t.T1, duration), column("R", &t.R, duration),
		column("N", &t.N, func(n *int) value { return count(n, maxTransmissions) }),
		column("L", &t.L, duration), column("I", &t.I, duration), column("W", &t.W, duration),
	}
}

func column[T int | time.Duration](symbol string, r *Range[T], kind func(*T) value) entry {
	return entry{key: symbol, entries: []entry{
		{key: "minimum", aliases: []string{"min"}, required: true, value: kind(&r.Minimum), help: "the least value of " + symbol},
		{key: "nominal", aliases: []string{"nom"}, required: true, value: kind(&r.Nominal), help: "the nominal value of " + symbol},
		{key: "maximum", aliases: []string{"max"}, required: true, value: kind(&r.Maximum), help: "the greatest value of " + symbol},
	}}
}
