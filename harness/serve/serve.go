// Package serve offers a stack that runs in this process to other programs: as
// an adapter, on either clock, or as a responder that needs no adapter.
package serve

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"sync"
	"time"

	"github.com/atnconform/atnconform/harness/iut"
)

const (
	maxSessions = 256
	// handover is how long a harness waits for the one before it to close its session.
	handover = time.Second
)

// Server serves a stack. Each session with a harness gets a new one.
type Server struct {
	Identity iut.Identity
	NewStack func() iut.Stack
	// Link carries the NPDUs, and needs a real clock. If it is nil, the adapter stream does.
	// The caller closes it.
	Link iut.Link
	// TimeScale makes a real clock run so many times faster. Zero means 1.
	TimeScale float64
	// Warn, if set, is told of errors that do not stop the server.
	Warn func(error)

	receiving sync.Once
	arrivals  <-chan incoming
}

// Stream serves one harness, until its requests or the context end.
func (s *Server) Stream(ctx context.Context, requests io.Reader, events io.Writer) error {
	endpoint := iut.NewEndpoint(requests, events, s.Identity)
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var err error
	if s.Identity.Clock == iut.Real {
		err = s.newLoop(endpoint).run(ctx, readInto(ctx, endpoint.Next))
	} else {
		// A read of stdin cannot be interrupted, so it is left behind when the context ends.
		ended := make(chan error, 1)
		go func() { ended <- answerAll(endpoint, s.NewStack()) }()
		select {
		case err = <-ended:
		case <-ctx.Done():
		}
	}
	return unlessStopped(ctx, err)
}

// unlessStopped drops an error that only says that the harness or the user has finished.
func unlessStopped(ctx context.Context, err error) error {
	select {
	case <-ctx.Done():
		return nil
	default:
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

func answerAll(endpoint *iut.Endpoint, stack iut.Stack) error {
	for {
		request, err := endpoint.Next()
		if err != nil {
			return err
		}
		if err := endpoint.Answer(stack.Handle(request)); err != nil {
			return err
		}
	}
}

// Accept serves each harness that connects, until the context ends, and closes the listener.
// With a Link it serves one at a time.
func (s *Server) Accept(ctx context.Context, listener net.Listener) error {
	slots := make(chan struct{}, maxSessions)
	if s.Link != nil {
		slots = make(chan struct{}, 1)
	}
	var sessions sync.WaitGroup
	defer sessions.Wait()
	serving, cancel := context.WithCancel(ctx)
	defer cancel()
	context.AfterFunc(serving, func() { listener.Close() })
	for {
		conn, err := listener.Accept()
		if err != nil {
			return unlessStopped(ctx, err)
		}
		select {
		case slots <- struct{}{}:
			sessions.Go(func() {
				s.session(serving, conn)
				<-slots
			})
		case <-time.After(handover):
			s.refuseSession(conn)
		}
	}
}

func (s *Server) session(ctx context.Context, conn net.Conn) {
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { conn.Close() })()
	if err := s.Stream(ctx, conn, conn); err != nil {
		s.warn(fmt.Errorf("the session with %s ended: %w", conn.RemoteAddr(), err))
	}
}

func (s *Server) refuseSession(conn net.Conn) {
	defer conn.Close()
	_ = conn.SetDeadline(time.Now().Add(handover))
	bufio.NewScanner(conn).Scan() // closing on an unread hello would reset the connection, and lose the answer
	_ = iut.NewEndpoint(conn, conn, s.Identity).Answer(iut.Answer{Error: "the server is busy with another harness"})
	s.warn(fmt.Errorf("turned %s away: the server is busy", conn.RemoteAddr()))
}

// Respond runs the stack on the Link with no adapter, at this address, until the context ends.
func (s *Server) Respond(ctx context.Context, nsap []byte, config iut.Config) error {
	if s.Link == nil {
		return errors.New("a responder needs a link")
	}
	l := s.newLoop(iut.NewEndpoint(nil, io.Discard, s.Identity))
	if refusal := l.handle(iut.Request{Op: iut.OpReset, NSAP: nsap, Config: config}).Error; refusal != "" {
		return errors.New(refusal)
	}
	return l.run(ctx, nil)
}

func (s *Server) warn(trouble error) {
	if s.Warn != nil {
		s.Warn(trouble)
	}
}
