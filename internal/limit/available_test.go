package limit

import (
	"testing/fstest"

	. "github.com/onsi/ginkgo/v2"
	"github.com/onsi/gomega"
)

var _ = DescribeTable("The available memory",
	func(wantMiB int, files map[string]string) {
		root := fstest.MapFS{}
		for path, text := range files {
			root[path] = &fstest.MapFile{Data: []byte(text)}
		}
		gomega.Expect(memoryIn(root)).To(gomega.BeEquivalentTo(int64(wantMiB) << 20))
	},
	Entry("is a guess without /proc", 8192, map[string]string{}),
	Entry("is the machine's", 2, map[string]string{
		"proc/meminfo": "MemTotal:     2048 kB\nMemFree: 1 kB\n",
	}),
	Entry("is that of an outer control group", 1, map[string]string{
		"proc/self/cgroup":                  "0::/job/step\n",
		"sys/fs/cgroup/job/step/memory.max": "max\n",
		"sys/fs/cgroup/job/memory.max":      "1048576\n",
	}),
	Entry("is that of a version 1 control group", 3, map[string]string{
		"proc/self/cgroup": "5:cpu:/\n4:memory:/job\n",
		"sys/fs/cgroup/memory/job/memory.limit_in_bytes": "3145728\n",
	}),
)
