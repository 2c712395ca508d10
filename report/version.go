package report

import (
	"runtime/debug"
	"strings"
)

// version is set by the linker in a release.
var version string

// Version returns the version of this program: that of its release, or else
// the one that the Go tool derived from the commit, or else "devel".
func Version() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, module := range append([]*debug.Module{&info.Main}, info.Deps...) {
			if module.Path == "wearsim" && strings.HasPrefix(module.Version, "v") {
				return module.Version
			}
		}
	}
	return "devel"
}
