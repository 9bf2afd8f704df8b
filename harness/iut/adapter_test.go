package iut

import (
	"bufio"
	"context"
	"fmt"
	"net"
	"strings"
	"sync"
	"testing"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
)

// listenFor serves one connection on loopback, and returns the address.
func listenFor(serve func(net.Conn)) string {
	listener, err := Listen("0")
	Expect(err).NotTo(HaveOccurred())
	Expect(listener.Addr().String()).To(HavePrefix("127.0.0.1:"))
	DeferCleanup(listener.Close)
	go func() {
		if conn, err := listener.Accept(); err == nil {
			defer conn.Close()
			serve(conn)
		}
	}()
	return listener.Addr().String()
}

func mirrorOverTCP(clock Clock) string {
	return listenFor(func(conn net.Conn) { serveMirror(NewEndpoint(conn, conn, Identity{"mirror", clock})) })
}

// scripted answers each request with the next of its texts, and then hangs up.
func scripted(texts ...string) string {
	return listenFor(func(conn net.Conn) {
		requests := bufio.NewScanner(conn)
		for i := 0; requests.Scan() && i < len(texts); i++ {
			fmt.Fprint(conn, texts[i])
		}
	})
}

const realGreeting = `{"event":"done","version":1,"clock":"real"}` + "\n"

var _ = Describe("an adapter", func() {
	DescribeTable("carries requests from many goroutines on a virtual clock",
		func(ctx SpecContext, opener func() (Opener, error)) {
			adapter := mustOpen(opener())
			Expect(adapter.Identity()).To(Equal(Identity{"mirror", Virtual}))
			var callers sync.WaitGroup
			for i := range 20 {
				callers.Go(func() {
					defer GinkgoRecover()
					request := Request{Op: OpNPDU, Data: make([]byte, 1+i*5000)}
					Expect(adapter.Do(ctx, request)).To(Equal(mirror(request)))
				})
			}
			callers.Wait()
			Expect(adapter.Err()).NotTo(HaveOccurred())
			Expect(adapter.Close()).To(Succeed())
			Eventually(adapter.Events()).Should(BeClosed())
			Expect(adapter.Do(ctx, Request{Op: OpTick})).Error().To(MatchError(errClosed))
		},
		Entry("over pipes", func() (Opener, error) { return Exec(mirrorCommand(), Options{}) }),
		Entry("over TCP", func() (Opener, error) { return TCP(mirrorOverTCP(Virtual), Options{}) }),
		Entry("in process", func() (Opener, error) { return InProcess("mirror", func() Stack { return stackFunc(mirror) }), nil }),
	)

	It("stamps a real-clock adapter's events and keeps them out of the answer", func(ctx SpecContext) {
		adapter := mustOpen(TCP(mirrorOverTCP(Real), Options{}))
		before := time.Now()
		Expect(adapter.Do(ctx, Request{Op: OpNPDU, Data: []byte{7}})).To(BeZero())
		var event Event
		Expect(adapter.Events()).To(Receive(&event))
		Expect(event.Data).To(Equal([]byte{7}))
		Expect(event.Stamp).To(And(BeTemporally(">=", before), BeTemporally("<=", time.Now())))
	})

	It("lets one caller give up on a real clock without harming the next", func(ctx SpecContext) {
		release := make(chan struct{})
		impatient, cancel := context.WithCancel(ctx)
		adapter := mustOpen(TCP(listenFor(func(conn net.Conn) {
			endpoint := NewEndpoint(conn, conn, Identity{Clock: Real})
			_, _ = endpoint.Next()
			cancel()
			<-release
			_ = endpoint.Answer(Answer{Error: "late"})
			serveMirror(endpoint)
		}), Options{}))
		Expect(adapter.Do(impatient, Request{Op: OpTick})).Error().To(MatchError(context.Canceled))
		close(release)
		Expect(adapter.Do(ctx, Request{Op: OpTick})).To(BeZero())
	})

	It("bounds the events that nobody reads", func(ctx SpecContext) {
		adapter := mustOpen(TCP(mirrorOverTCP(Real), Options{}))
		var err error
		for i := 0; err == nil && i < 100; i++ {
			_, err = adapter.Do(ctx, Request{Op: OpNPDU, Data: make([]byte, maxLine/4)})
		}
		Expect(err).To(MatchError(ContainSubstring("65 events are waiting")))
	})

	It("passes over a byte-order mark, CRLF, blank lines and unknown events, and keeps a transcript", func(ctx SpecContext) {
		var transcript strings.Builder
		adapter := mustOpen(TCP(scripted(
			"\uFEFF{\"event\":\"done\",\"version\":1.0,\"clock\":\"virtual\",\"wake\":-1}\r\n",
			"\r\n{\"event\":\"log\"}\n{\"event\":\"done\",\"wake\":1e30}\r\n\n{\"event\":\"log\"}\n",
		), Options{Transcript: &transcript}))
		Expect(adapter.Do(ctx, Request{Op: OpTick})).To(BeZero())
		Expect(transcript.String()).To(ContainSubstring("> {\"op\":\"tick\",\"now\":0}\n< {\"event\":\"log\"}\n"))
	})

	It("says that the far end closed the connection", func(ctx SpecContext) {
		adapter := mustOpen(TCP(scripted(realGreeting), Options{}))
		Expect(adapter.Do(ctx, Request{Op: OpTick})).Error().To(MatchError(ContainSubstring("closed the connection")))
		Eventually(adapter.Events()).Should(BeClosed())
		Expect(adapter.Err()).To(HaveOccurred())
	})

	It("refuses a command or an address that cannot be meant", func() {
		Expect(Exec("  ", Options{})).Error().To(MatchError(ContainSubstring("empty")))
		Expect(Exec(`a "b`, Options{})).Error().To(MatchError(ContainSubstring("open quote")))
		Expect(TCP("localhost", Options{})).Error().To(MatchError(ContainSubstring("HOST:PORT")))
		Expect(TCP("localhost:70000", Options{})).Error().To(MatchError(ContainSubstring("HOST:PORT")))
	})

	It("splits a command as a shell would, and expands nothing", func() {
		Expect(splitCommand(`"my stack" --name 'a b' $HOME *`)).To(Equal([]string{"my stack", "--name", "a b", "$HOME", "*"}))
	})
})

var _ = Describe("a stack in process", func() {
	open := func(handle stackFunc) Adapter { return mustOpen(InProcess("x", func() Stack { return handle }), nil) }

	It("has its panic turned into an error", func(ctx SpecContext) {
		adapter := open(func(Request) Answer { panic("no buffers") })
		Expect(adapter.Do(ctx, Request{Op: OpTick})).Error().To(MatchError(ContainSubstring("panicked: no buffers")))
		Expect(adapter.Events()).To(BeClosed())
		Expect(InProcess("x", func() Stack { panic("stillborn") })(ctx)).Error().To(MatchError(ContainSubstring("stillborn")))
	})

	It("cannot alter octets that the harness holds", func(ctx SpecContext) {
		buffer := []byte{0}
		adapter := open(func(r Request) Answer {
			clear(r.Data)
			buffer[0]++
			return Answer{Events: []Event{{Kind: EventNPDU, Data: buffer}}}
		})
		sent := []byte{9}
		first, _ := adapter.Do(ctx, Request{Op: OpNPDU, Data: sent})
		_, _ = adapter.Do(ctx, Request{Op: OpTick})
		Expect(sent).To(Equal([]byte{9}))
		Expect(first.Events[0].Data).To(Equal([]byte{1}))
	})

	DescribeTable("may poll, but not hold time still",
		func(ctx SpecContext, step time.Duration, outcome OmegaMatcher) {
			adapter := open(func(r Request) Answer { return Answer{Wake: r.Now + step, Waking: true} })
			answer, err := Answer{}, error(nil)
			for i := 0; err == nil && i < 2*maxShortWakes; i++ {
				answer, err = adapter.Do(ctx, Request{Op: OpTick, Now: answer.Wake})
			}
			Expect(err).To(outcome)
		},
		Entry("the shortest poll", minWakeStep, Succeed()),
		Entry("creeping", time.Nanosecond, MatchError(ContainSubstring("time barely passes"))),
		Entry("standing", time.Duration(0), MatchError(ContainSubstring("the very same instant"))),
		Entry("going back", -time.Second, MatchError(ContainSubstring("in the past"))),
	)
})

// BenchmarkRoundTrip is the cost of one tick of a polling stack in another process.
func BenchmarkRoundTrip(b *testing.B) {
	open, _ := Exec(mirrorCommand(), Options{})
	adapter, err := open(b.Context())
	if err != nil {
		b.Fatal(err)
	}
	defer adapter.Close()
	for b.Loop() {
		if _, err := adapter.Do(b.Context(), Request{Op: OpTick}); err != nil {
			b.Fatal(err)
		}
	}
}
