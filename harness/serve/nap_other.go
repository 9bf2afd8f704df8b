//go:build !linux

package serve

import "time"

func nap(d time.Duration) { time.Sleep(d) }
