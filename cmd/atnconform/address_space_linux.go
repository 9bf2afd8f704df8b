package main

import (
	"fmt"
	"os"
	"runtime/debug"
	"syscall"
)

// fitAddressSpace makes the most of a cap such as "ulimit -v" sets, of which Go's runtime reserves 1.2 GB and heeds nothing.
func fitAddressSpace() {
	const roomy = 16 << 30
	var limit syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_AS, &limit) != nil || limit.Cur > roomy {
		return
	}
	restartWithOneArena()
	var pages uint64
	sizes, _ := os.ReadFile("/proc/self/statm") // without it, Sscan fails
	if _, err := fmt.Sscan(string(sizes), &pages); err != nil {
		return
	}
	// The heap grows in large pieces and has gaps, so garbage is collected well before the cap.
	if used := pages * uint64(os.Getpagesize()); used < limit.Cur {
		debug.SetMemoryLimit(min(debug.SetMemoryLimit(-1), int64(limit.Cur-used)*2/3))
	}
}

// restartWithOneArena tells the C library, which listens only at the start, not to reserve 64 MiB for each thread.
func restartWithOneArena() {
	// The mark is a variable of its own, since the library may remove the other from a program that has capabilities.
	const arenas, restarted = "MALLOC_ARENA_MAX", "ATNCONFORM_RESTARTED"
	if _, again := os.LookupEnv(restarted); again {
		// An adapter must run in the environment that the user gave.
		_, _ = os.Unsetenv(restarted), os.Unsetenv(arenas)
		return
	}
	if _, told := os.LookupEnv(arenas); told {
		return
	}
	if self, err := os.Executable(); err == nil {
		_ = syscall.Exec(self, os.Args, append(os.Environ(), arenas+"=1", restarted+"=1")) // if it fails, there is merely less room
	}
}
