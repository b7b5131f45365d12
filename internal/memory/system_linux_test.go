package memory

import (
	"fmt"
	"testing"
	"testing/fstest"
)

func TestControlGroups(t *testing.T) {
	const (
		groups = "proc/self/cgroup"
		mounts = "proc/self/mountinfo"
		v2     = "30 23 0:26 / /cg rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n"
		v1     = "33 32 0:30 / /cpu rw - cgroup cgroup rw,cpu\n36 32 0:33 / /cg rw - cgroup cgroup rw,hugetlb,memory\n"
		none   = "9223372036854771712\n"
	)
	mib := func(n int) string { return fmt.Sprintln(n << 20) }
	for name, c := range map[string]struct {
		files map[string]string
		want  int64 // MiB
	}{
		"no groups":  {nil, 1000},
		"no meminfo": {map[string]string{"proc/meminfo": ""}, guess >> 20},
		"v2 without a limit": {map[string]string{
			groups: "0::/a\n", mounts: v2, "cg/a/memory.max": "max\n", "cg/a/memory.current": mib(5000),
		}, 1000},
		"v2 at the root": {map[string]string{
			groups: "0::/\n", mounts: v2, "cg/memory.max": mib(100), "cg/memory.current": mib(10),
		}, 90},
		"v2 above the machine's memory": {map[string]string{groups: "0::/\n", mounts: v2, "cg/memory.max": mib(4000)}, 1000},
		"v2 throttled": {map[string]string{
			groups: "0::/a\n", mounts: v2, "cg/a/memory.max": mib(100), "cg/a/memory.high": mib(80),
		}, 80},
		"v2 under Slurm, with other tasks in the job": {map[string]string{
			groups: "0::/slurm/job:7/step/task\n", mounts: v2,
			"cg/slurm/job:7/memory.max": mib(100), "cg/slurm/job:7/memory.current": mib(40),
			"cg/slurm/job:7/step/memory.max": mib(90), "cg/slurm/job:7/step/memory.current": mib(5),
			"cg/slurm/job:7/step/task/memory.max": "max\n", "cg/slurm/other/memory.max": mib(1),
		}, 60},
		"v2 full of cached files": {map[string]string{
			groups: "0::/\n", mounts: v2, "cg/memory.max": mib(100), "cg/memory.current": mib(100),
			"cg/memory.stat": "file " + mib(95) + "shmem " + mib(15) + "inactive_file " + mib(50) + "active_file " + mib(30),
		}, 80},
		"v2 outside its namespace": {map[string]string{
			groups: "0::/../b\n", mounts: v2, "cg/memory.max": mib(100), "b/memory.max": mib(1),
		}, 100},
		"v1 without a limit": {map[string]string{
			groups: "4:hugetlb,memory:/a\n", mounts: v1, "cg/a/memory.limit_in_bytes": none,
			"cg/a/memory.stat": "hierarchical_memory_limit " + none,
		}, 1000},
		"v1 nested, beside an empty v2": {map[string]string{
			groups: "4:hugetlb,memory:/job/step\n1:cpu:/other\n0::/\n", mounts: v1 + "42 32 0:39 / /unified rw - cgroup2 cgroup2 rw\n",
			"cg/job/memory.limit_in_bytes": mib(100), "cg/job/memory.usage_in_bytes": mib(50),
			"cg/job/memory.stat":                "inactive_file 0\ntotal_inactive_file " + mib(20),
			"cg/job/step/memory.limit_in_bytes": none, "cg/other/memory.limit_in_bytes": mib(1), "cpu/memory.limit_in_bytes": mib(1),
		}, 70},
		"v1 in a container that sees only its own groups": {map[string]string{
			groups: "4:memory:/docker/c1/inner\n", mounts: `36 32 0:33 /docker/c1 /my\040cg ro - cgroup cgroup rw,memory` + "\n",
			"my cg/memory.limit_in_bytes": mib(200), "my cg/inner/memory.limit_in_bytes": mib(100),
		}, 100},
		"v1 under a limit that it cannot see": {map[string]string{
			groups: "4:memory:/\n", mounts: v1, "cg/memory.limit_in_bytes": none,
			"cg/memory.usage_in_bytes": mib(10), "cg/memory.stat": "hierarchical_memory_limit " + mib(100),
		}, 90},
	} {
		files := fstest.MapFS{"proc/meminfo": {Data: []byte("MemTotal:  9999999 kB\nMemAvailable:   1024000 kB\n")}}
		for path, text := range c.files {
			files[path] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := (tree{files}).available(); got != c.want<<20 {
			t.Errorf("%s: got %g MiB, want %d", name, float64(got)/(1<<20), c.want)
		}
	}
}
