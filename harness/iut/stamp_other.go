//go:build !linux && !darwin

package iut

import (
	"syscall"
	"time"
)

func requestStamps(syscall.Conn) {}

func arrivalTime([]byte) time.Time { return time.Now() }
