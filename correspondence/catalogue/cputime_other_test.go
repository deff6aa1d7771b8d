//go:build !unix

package catalogue

import "time"

var processStart = time.Now()

// cpuTime stands in for the user time, which one worker on an idle machine comes close to.
func cpuTime() time.Duration { return time.Since(processStart) }
