package main

import (
	"github.com/spf13/cobra"

	"github.com/atnconform/atnconform/reports"
)

// saveReport completes a report folder with the files of some renderers.
func saveReport(cmd *cobra.Command, folder *reports.Folder, renderers ...func() (reports.Files, error)) error {
	for _, render := range renderers {
		files, err := render()
		if err != nil {
			return err
		}
		if err := folder.Write(files); err != nil {
			return err
		}
	}
	return folder.Commit(cmd.ErrOrStderr())
}
