package command

import (
	"cmp"
	"runtime/debug"
	"strings"
)

const ownModule = "github.com/pcmtnet/pcmtnet"

// version is set by the linker in release builds.
var version string

// Version names this build of pcmtnet: its release, else what the Go toolchain recorded.
func Version() string {
	if version != "" {
		return version
	}
	_, recorded := ModuleOf(ownModule)
	return recorded
}

// ModuleOf finds the module that a package of this program comes from. Its version is "devel" if none was recorded.
func ModuleOf(pkg string) (module, version string) {
	var found debug.Module
	if info, ok := debug.ReadBuildInfo(); ok {
		if pkg = strings.TrimSuffix(pkg, "_test"); pkg == "main" {
			pkg = info.Main.Path
		}
		for _, m := range append(info.Deps, &info.Main) {
			if strings.HasPrefix(pkg+"/", m.Path+"/") && len(m.Path) > len(found.Path) {
				found = debug.Module{Path: m.Path, Version: cmp.Or(m.Replace, m).Version}
			}
		}
	}
	if found.Version == "" || found.Version == "(devel)" {
		found.Version = "devel"
	}
	return cmp.Or(found.Path, pkg), found.Version
}
