package cli

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"strconv"
	"strings"
)

// availableMemory is the bytes that this process may use.
func availableMemory() int64 { return memoryIn(os.DirFS("/")) }

// memoryIn reads, below root, Linux's figure for the machine and those of the
// control groups around the process, and returns the least. With none, 8 GiB.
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
		_, line, _ = strings.Cut(line, ":")
		controllers, group, _ := strings.Cut(line, ":")
		mount, file := "sys/fs/cgroup", "memory.max"
		if strings.Contains(controllers, "memory") {
			mount, file = "sys/fs/cgroup/memory", "memory.limit_in_bytes"
		} else if controllers != "" {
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
