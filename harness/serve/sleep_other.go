//go:build !linux

package serve

import "time"

func fineSleep(d time.Duration) { time.Sleep(d) }
