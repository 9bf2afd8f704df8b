package iut

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
)

// The test program plays other parts when it is started with one of these as its first argument.
const (
	asAdapter = "as-adapter"
	asHarness = "as-harness"
)

func TestMain(m *testing.M) {
	switch {
	case len(os.Args) > 1 && os.Args[1] == asAdapter:
		serveMirror(NewEndpoint(os.Stdin, os.Stdout, Identity{"mirror", Virtual}))
	case len(os.Args) > 2 && os.Args[1] == asHarness:
		holdAdapter(os.Args[2])
	default:
		m.Run()
	}
}

func TestIUT(t *testing.T) {
	RegisterFailHandler(Fail)
	RunSpecs(t, "iut")
}

type stackFunc func(Request) Answer

func (f stackFunc) Handle(r Request) Answer { return f(r) }

// mirror sends back each NPDU, and polls every millisecond.
func mirror(r Request) Answer {
	answer := Answer{Wake: r.Now + 1e6, Waking: true}
	if r.Op == OpNPDU {
		answer.Events = []Event{{Kind: EventNPDU, Data: r.Data}}
	}
	return answer
}

func serveMirror(endpoint *Endpoint) {
	for {
		request, err := endpoint.Next()
		if err != nil || endpoint.Answer(mirror(request)) != nil {
			return
		}
	}
}

// holdAdapter keeps an adapter open, and tells how it is after each Ctrl-C.
func holdAdapter(command string) {
	interrupts := make(chan os.Signal, 1)
	signal.Notify(interrupts, os.Interrupt)
	open, _ := Exec(command, Options{})
	adapter, err := open(context.Background())
	fmt.Println("opened:", err)
	for range interrupts {
		_, err := adapter.Do(context.Background(), Request{Op: OpTick})
		fmt.Println("ticked:", err)
	}
}

func mirrorCommand() string { return "'" + os.Args[0] + "' " + asAdapter }

func mustOpen(open Opener, err error) Adapter {
	GinkgoHelper()
	Expect(err).NotTo(HaveOccurred())
	adapter, err := open(context.Background())
	Expect(err).NotTo(HaveOccurred())
	DeferCleanup(adapter.Close)
	return adapter
}
