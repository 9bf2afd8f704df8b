package iut

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"net"
	"strings"
	"time"
)

// Options tune an adapter that speaks JSON lines. The zero value is the usual one.
type Options struct {
	// Timeout bounds the wait for each answer; hello gets three times as long. Zero means DefaultTimeout.
	Timeout time.Duration
	// Transcript, if set, receives every line that is sent or read.
	Transcript io.Writer
}

func (o Options) timeout() time.Duration { return cmp.Or(max(o.Timeout, 0), DefaultTimeout) }

// transport carries an adapter's lines.
type transport interface {
	io.ReadWriter
	// shutDown ends the adapter and unblocks Read and Write. If graceful, it may first exit by itself.
	shutDown(graceful bool)
	// lost explains a failed Read or Write.
	lost(err error) error
	// stderrNote is the end of the adapter's stderr, to append to an error after shutDown.
	stderrNote() string
}

// Exec returns an Opener that starts a command and talks over its stdin and stdout.
// The command is split into words as a shell would split it, but no shell interprets it.
func Exec(command string, options Options) (Opener, error) {
	words, err := splitCommand(command)
	if err != nil {
		return nil, err
	}
	return func(ctx context.Context) (Adapter, error) {
		child, err := startProcess(words)
		if err != nil {
			return nil, err
		}
		return exchangeHello(ctx, child, options)
	}, nil
}

// TCP returns an Opener that connects to a running adapter at HOST:PORT.
func TCP(address string, options Options) (Opener, error) {
	host, port, err := splitAddress(address)
	if err != nil || port == 0 {
		return nil, fmt.Errorf("adapter address %q: want HOST:PORT, with a port from 1 to 65535", address)
	}
	address = joinAddress(cmp.Or(host, loopback), port)
	return func(ctx context.Context) (Adapter, error) {
		dialer := net.Dialer{Timeout: options.timeout()}
		conn, err := dialer.DialContext(ctx, "tcp", address)
		if err != nil {
			return nil, fmt.Errorf("cannot reach the adapter: %w", err)
		}
		return exchangeHello(ctx, socket{conn}, options)
	}, nil
}

type socket struct{ net.Conn }

func (s socket) shutDown(bool)      { s.Close() }
func (s socket) stderrNote() string { return "" }

func (s socket) lost(err error) error {
	if err == io.EOF { //nolint:errorlint // a Reader returns EOF itself
		return fmt.Errorf("at %s closed the connection", s.RemoteAddr())
	}
	return fmt.Errorf("at %s closed the connection or lost it (%w)", s.RemoteAddr(), err)
}

// Listen opens a TCP port for an adapter to serve on. The address is PORT or
// HOST:PORT, and the host is loopback unless it is given.
func Listen(address string) (net.Listener, error) {
	host, port, err := splitAddress(strings.TrimPrefix(address, "tcp:"))
	if err != nil {
		return nil, fmt.Errorf("address %q: %w", address, err)
	}
	return net.Listen("tcp", joinAddress(cmp.Or(host, loopback), port))
}
