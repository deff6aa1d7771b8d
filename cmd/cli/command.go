package cli

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lockstep-mm/lockstep/internal/invocation"
)

// command is what this command is called.
type command struct {
	name  string // one word, for errors and completion scripts
	typed string // what runs it again, such as "go run ." or "./pso"
}

// command is lockstep, unless c has a catalogue: lockstep would not know the names in that.
func (c Config) command() command {
	if c.Catalogue == nil {
		return command{name: "lockstep", typed: "lockstep"}
	}
	file := os.Args[0]
	name := strings.Join(strings.Fields(strings.TrimSuffix(filepath.Base(file), ".exe")), "-")
	if invocation.ByGoRun(file) {
		return command{name: name, typed: invocation.GoRun()}
	}
	return command{name: name, typed: shellWord(file)}
}

// rename makes the help of root and its subcommands speak of this command.
func (c command) rename(root *cobra.Command) {
	root.Use = c.name + strings.TrimPrefix(root.Use, "lockstep")
	root.Annotations = map[string]string{cobra.CommandDisplayNameAnnotation: c.typed}
	for _, cmd := range append(root.Commands(), root) {
		cmd.Example = strings.ReplaceAll(cmd.Example, "  lockstep ", "  "+c.typed+" ")
	}
}
