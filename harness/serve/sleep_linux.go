package serve

import (
	"time"

	"golang.org/x/sys/unix"
)

// fineSleep sleeps in the kernel, which is finer than Go's timers. A signal may end it early.
func fineSleep(d time.Duration) {
	_ = unix.Nanosleep(new(unix.NsecToTimespec(d.Nanoseconds())), nil)
}
