// Api stores a description of the exported names of a checkout. Its specs hold
// this module to the description of each release in testdata.
//
//	go run ./suites/api CHECKOUT suites/api/testdata/COMMIT
package main

import (
	"fmt"
	"os"
)

func main() {
	if len(os.Args) != 3 {
		fmt.Fprintln(os.Stderr, "usage: api CHECKOUT FOLDER")
		os.Exit(2)
	}
	public, err := load(os.Args[1])
	if err == nil {
		err = store(os.Args[2], public)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(2)
	}
}
