package limit

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"strconv"
	"strings"
	"sync"
)

// AvailableMemory is the bytes that this process may use. It is read once.
var AvailableMemory = sync.OnceValue(func() int64 { return memoryIn(os.DirFS("/")) })

// memoryIn returns the least of the machine's memory and the limits of the control
// groups around the process, as Linux's files below root give them. A machine that
// does not give its memory is taken to have 8 GiB.
func memoryIn(root fs.FS) int64 {
	read := func(name string) string {
		text, _ := fs.ReadFile(root, name) // a file that is not there sets no limit
		return strings.TrimSpace(string(text))
	}
	var kib int64
	if _, err := fmt.Sscanf(read("proc/meminfo"), "MemTotal: %d kB", &kib); err != nil {
		kib = 8 << 20
	}
	least := kib << 10
	for line := range strings.SplitSeq(read("proc/self/cgroup"), "\n") {
		// A line is ID:CONTROLLERS:GROUP. In version 2 of control groups, it names no controller.
		_, afterID, _ := strings.Cut(line, ":")
		controllers, group, _ := strings.Cut(afterID, ":")
		var mount, file string
		switch {
		case controllers == "":
			mount, file = "sys/fs/cgroup", "memory.max"
		case strings.Contains(controllers, "memory"):
			mount, file = "sys/fs/cgroup/memory", "memory.limit_in_bytes"
		default:
			continue
		}
		for dir := path.Join(mount, group); strings.HasPrefix(dir, mount); dir = path.Dir(dir) {
			if n, err := strconv.ParseInt(read(path.Join(dir, file)), 10, 64); err == nil && n > 0 {
				least = min(least, n)
			}
		}
	}
	return least
}
