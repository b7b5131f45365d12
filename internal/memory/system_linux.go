package memory

import (
	"io/fs"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
)

func system() int64 { return tree{os.DirFS("/")}.available() }

// tree is the root of the file system, with /proc and the control groups in it.
type tree struct{ fs.FS }

func (t tree) available() int64 {
	available := int64(guess)
	if kib, ok := field(t.read("/proc/meminfo"), "MemAvailable:"); ok {
		available = kib << 10
	}
	groups, mounts := t.read("/proc/self/cgroup"), t.read("/proc/self/mountinfo")
	for _, v := range versions {
		for _, folder := range v.folders(groups, mounts) {
			available = min(available, t.room(v, folder))
		}
	}
	return available
}

// version holds the names that one version of control groups uses.
type version struct {
	fileSystem, controller string
	limits                 []string // files
	usage                  string   // a file, which counts the groups below too
	inherited              string   // the key in memory.stat of the least limit above, visible or not
	cache                  []string // the keys of the usage that the kernel gives back before it kills
}

var versions = []version{
	{
		fileSystem: "cgroup", controller: "memory",
		limits: []string{"memory.limit_in_bytes"}, usage: "memory.usage_in_bytes",
		inherited: "hierarchical_memory_limit", cache: []string{"total_active_file", "total_inactive_file"},
	},
	{
		fileSystem: "cgroup2",
		limits:     []string{"memory.max", "memory.high"}, usage: "memory.current",
		cache: []string{"active_file", "inactive_file", "slab_reclaimable"},
	},
}

// folders returns those of the process's group and of every visible group above
// it, given the text of /proc/self/cgroup and /proc/self/mountinfo.
func (v version) folders(groups, mounts string) (folders []string) {
	controls := func(list string) bool { return slices.Contains(strings.Split(list, ","), v.controller) }
	group := "/"
	for line := range strings.SplitSeq(groups, "\n") {
		if f := strings.SplitN(line, ":", 3); len(f) == 3 && controls(f[1]) {
			group = f[2]
		}
	}
	for line := range strings.Lines(mounts) {
		before, after, _ := strings.Cut(line, " - ")
		mount, source := strings.Fields(before), strings.Fields(after)
		if len(mount) < 5 || len(source) < 3 || source[0] != v.fileSystem || v.controller != "" && !controls(source[2]) {
			continue
		}
		// A container's mount often shows only the groups below its own.
		top, point := unescape.Replace(mount[3]), unescape.Replace(mount[4])
		folders = append(folders, point)
		if below, ok := strings.CutPrefix(group, strings.TrimSuffix(top, "/")+"/"); ok && fs.ValidPath(below) {
			for ; below != "."; below = path.Dir(below) {
				folders = append(folders, path.Join(point, below))
			}
		}
	}
	return folders
}

// unescape undoes mountinfo's quoting of a path.
var unescape = strings.NewReplacer(`\040`, " ", `\011`, "\t", `\012`, "\n", `\134`, `\`)

// unlimited is above any real limit. Version 1 writes none as nearly 2⁶³.
const unlimited = 1 << 60

// room returns what one group can still take.
func (t tree) room(v version, folder string) int64 {
	limit := int64(unlimited)
	for _, name := range v.limits {
		if n, ok := integer(t.read(path.Join(folder, name))); ok {
			limit = min(limit, n)
		}
	}
	stat := t.read(path.Join(folder, "memory.stat"))
	if n, ok := field(stat, v.inherited); ok {
		limit = min(limit, n)
	}
	used, _ := integer(t.read(path.Join(folder, v.usage)))
	for _, key := range v.cache {
		n, _ := field(stat, key)
		used -= n
	}
	return limit - max(used, 0)
}

// read returns a file's text, which is empty if it cannot be read.
func (t tree) read(name string) string {
	text, _ := fs.ReadFile(t, strings.TrimPrefix(name, "/"))
	return string(text)
}

// field returns the number on the line that starts with key.
func field(text, key string) (int64, bool) {
	for line := range strings.Lines(text) {
		if rest, ok := strings.CutPrefix(line, key+" "); ok {
			return integer(strings.TrimSuffix(rest, " kB\n"))
		}
	}
	return 0, false
}

func integer(text string) (int64, bool) {
	n, err := strconv.ParseInt(strings.TrimSpace(text), 10, 64)
	return n, err == nil
}
