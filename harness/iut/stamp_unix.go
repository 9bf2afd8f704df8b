//go:build linux || darwin

package iut

import (
	"encoding/binary"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// maxQueueAge is longer than a packet can plausibly wait to be read. Past it, the wall clock has been set.
const maxQueueAge = time.Minute

// requestStamps asks the kernel to stamp arrivals. If it will not, arrivalTime does without.
func requestStamps(conn syscall.Conn) {
	if raw, err := conn.SyscallConn(); err == nil {
		_ = raw.Control(func(fd uintptr) { _ = unix.SetsockoptInt(int(fd), unix.SOL_SOCKET, unix.SO_TIMESTAMP, 1) })
	}
}

// arrivalTime moves the kernel's stamp, which is by the wall clock, onto the monotonic clock.
func arrivalTime(control []byte) time.Time {
	now := time.Now()
	messages, _ := unix.ParseSocketControlMessage(control)
	for _, m := range messages {
		if m.Header.Level != unix.SOL_SOCKET || m.Header.Type != unix.SCM_TIMESTAMP {
			continue
		}
		var stamp unix.Timeval
		if _, err := binary.Decode(m.Data, binary.NativeEndian, &stamp); err != nil {
			continue
		}
		if age := now.Sub(time.Unix(stamp.Unix())); age > 0 && age < maxQueueAge {
			return now.Add(-age)
		}
	}
	return now
}
