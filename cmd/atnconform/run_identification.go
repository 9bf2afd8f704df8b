package main

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/pics/textfile"
)

func addIdentificationFlags(cmd *cobra.Command, id *verdict.Identification) {
	flags := cmd.Flags()
	flags.Var((*reportField)(&id.ReportNumber), "report-number", "give the test report this `NUMBER`")
	flags.Var((*reportField)(&id.Laboratory), "laboratory", "name the test laboratory in the report, by this `TEXT`")
	flags.Var((*reportField)(&id.Client), "client", "name the client in the report, by this `TEXT`")
	flags.Var((*reportField)(&id.Build), "build", "name the build under test in the report, by this `TEXT`")
}

// reportField is a user's text for the head of a report, as one line of UTF-8.
type reportField string

func (f *reportField) String() string { return string(*f) }
func (f *reportField) Type() string   { return "string" }

func (f *reportField) Set(value string) (err error) {
	const longest = 200
	if !utf8.ValidString(value) {
		// A script saved in a Windows code page passes its own octets.
		if value, err = textfile.Decode([]byte(value)); err != nil {
			return err
		}
	}
	value = strings.Join(strings.Fields(strings.ToValidUTF8(value, "\ufffd")), " ")
	if n := utf8.RuneCountInString(value); n > longest {
		return fmt.Errorf("it has %d characters, and a report has room for %d", n, longest)
	}
	*f = reportField(value)
	return nil
}
