package main

import (
	"fmt"
	"os"
	"runtime/debug"
	"syscall"
)

// fitAddressSpace makes the most of a cap such as "ulimit -v" sets, of which Go's runtime reserves 1.2 GB and heeds nothing.
func fitAddressSpace() {
	const roomy, arenas = 16 << 30, "MALLOC_ARENA_MAX"
	var limit syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_AS, &limit) != nil || limit.Cur > roomy {
		return
	}
	// The C library, where it is linked, reserves 64 MiB for each thread unless it is told otherwise at the start.
	if _, told := os.LookupEnv(arenas); !told {
		if self, err := os.Executable(); err == nil {
			_ = syscall.Exec(self, os.Args, append(os.Environ(), arenas+"=1")) // if it fails, there is merely less room
		}
	}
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
