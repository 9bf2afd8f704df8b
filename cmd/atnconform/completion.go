package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

// newCompletionCommand replaces cobra's own, which answers an unknown shell with its help and exit code 0.
func newCompletionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "completion bash|zsh|fish|powershell",
		Short: "Write the script that completes atnconform's arguments in a shell",
		Example: `  # In ~/.bashrc; it needs the package bash-completion
  source <(atnconform completion bash)

  # In ~/.zshrc, after compinit
  source <(atnconform completion zsh)

  atnconform completion fish > ~/.config/fish/completions/atnconform.fish
  atnconform completion powershell | Out-String | Invoke-Expression`,
		ValidArgs: []string{"bash", "zsh", "fish", "powershell"},
		RunE: func(cmd *cobra.Command, args []string) error {
			root, out := cmd.Root(), cmd.OutOrStdout()
			switch strings.Join(args, " ") {
			case "bash":
				return root.GenBashCompletionV2(out, true)
			case "zsh":
				return root.GenZshCompletion(out)
			case "fish":
				return root.GenFishCompletion(out, true)
			case "powershell":
				return root.GenPowerShellCompletionWithDesc(out)
			}
			return fmt.Errorf("name one shell: %s", strings.Join(cmd.ValidArgs, ", "))
		},
	}
}

// suggest completes a flag with these values and no file names. A value that ends in a colon has more to come.
func suggest(cmd *cobra.Command, flag string, values ...string) {
	suggestFrom(cmd, flag, func() []string { return values })
}

// suggestFrom is suggest for values that are too slow to list whenever the program starts.
func suggestFrom(cmd *cobra.Command, flag string, list func() []string) {
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc(flag, func(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
		values, directive := list(), cobra.ShellCompDirectiveNoFileComp
		if slices.ContainsFunc(values, func(value string) bool { return strings.HasSuffix(value, ":") }) {
			directive |= cobra.ShellCompDirectiveNoSpace
		}
		return values, directive
	}))
}
