package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// commandLine repeats a command for a shell, without some of its flags.
func commandLine(cmd *cobra.Command, inputs []string, omitted ...string) string {
	words := strings.Fields(cmd.CommandPath())
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		values := []string{flag.Value.String()}
		if list, repeated := flag.Value.(pflag.SliceValue); repeated {
			values = list.GetSlice()
		}
		for _, value := range values {
			switch {
			case slices.Contains(omitted, flag.Name):
			case flag.NoOptDefVal == "":
				words = append(words, "--"+flag.Name, value)
			case flag.NoOptDefVal == value:
				words = append(words, "--"+flag.Name)
			}
		}
	})
	words = append(words, inputs...)
	for i, word := range words {
		if word == "" || strings.ContainsAny(word, " \t\n'\"\\$`*?[]{}()<>|&;#~!") {
			words[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(words, " ")
}
