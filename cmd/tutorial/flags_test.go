package main

// This folder is what "lockstep new" copies, less this file. Within Lockstep,
// the suite has to take all the flags that "ginkgo -r" gives to the others.
import _ "github.com/lockstep-mm/lockstep/internal/suite"
