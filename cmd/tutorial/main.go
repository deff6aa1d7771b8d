// This is the lockstep command, with one more model.
package main

import "github.com/lockstep-mm/lockstep/cmd/cli"

func main() { cli.Main(cli.Config{Catalogue: Catalogue}) }
