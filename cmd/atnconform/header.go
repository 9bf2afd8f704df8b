package main

import (
	"github.com/spf13/cobra"

	"github.com/atnconform/atnconform/internal/clnpheader"
)

// addHeaderFlags adds the flags that set the CLNP header of the tester's NPDUs.
func addHeaderFlags(cmd *cobra.Command, s *clnpheader.Settings) {
	addHeaderFlagsOf("the tester's", cmd, s)
}

func addHeaderFlagsOf(whose string, cmd *cobra.Command, s *clnpheader.Settings) {
	flags := cmd.Flags()
	flags.StringVar(&s.Label, "label", "", "the security `LABEL` of "+whose+" NPDUs: atn (the default), none, or the option's value in hexadecimal")
	flags.StringVar(&s.TrafficType, "traffic-type", "", "the `TYPE` in the ATN label: atsc (the default), atsc-a to atsc-h, aoc, administrative, management or an octet")
	flags.StringVar(&s.Priority, "priority", "", "the CLNP `PRIORITY` of "+whose+" NPDUs: 0 to 14, or none (default 11)")
	flags.StringVar(&s.QoS, "qos", "", "the QoS `OPTION` of "+whose+" NPDUs: atn (the default) or none")
	flags.StringVar(&s.Lifetime, "lifetime", "", "the CLNP lifetime of "+whose+" NPDUs, a `TIME` from 0.5s to 127.5s (default 20s)")
	suggest(cmd, "label", "atn", "none")
	suggest(cmd, "traffic-type", "atsc", "aoc", "administrative", "management")
	suggest(cmd, "qos", "atn", "none")
}
