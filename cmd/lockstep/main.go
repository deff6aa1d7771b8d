// Lockstep runs litmus tests under weak memory models, and checks that two
// descriptions of a model agree. docs/command.md is its manual.
package main

import "github.com/lockstep-mm/lockstep/cmd/cli"

// version is set by the linker in a release.
var version string

func main() { cli.Main(cli.Config{Version: version}) }
