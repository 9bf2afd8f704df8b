package main

import "runtime/debug"

// release is set by the linker in release archives.
var release string

const unversioned = "(devel)"

func version() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return unversioned
}
