package iut

import (
	"bytes"
	"io"
	"strings"
	"testing"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
)

var _ = Describe("the codec", func() {
	DescribeTable("writes a request and reads it back",
		func(r Request, line string) {
			Expect(string(requestObject(nil, r, Virtual).endLine())).To(Equal(line + "\n"))
			Expect(parseRequest([]byte(line), 0)).To(Equal(r))
		},
		Entry("reset", Request{Op: OpReset, NSAP: []byte{0x47}}, `{"op":"reset","now":0,"nsap":"47","config":{}}`),
		Entry("reset with bounds", Request{Op: OpReset, NSAP: []byte{0x47}, Config: Config{time.Second, time.Minute}},
			`{"op":"reset","now":0,"nsap":"47","config":{"t1_min":1000000,"t1_max":60000000}}`),
		Entry("listen", Request{Op: OpListen, Conn: 2, TSEL: []byte{1}}, `{"op":"listen","now":0,"conn":2,"tsel":"01"}`),
		Entry("connect", Request{Op: OpConnect, Conn: 1, TSEL: []byte{2}, PeerNSAP: []byte{0xAB}, PeerTSEL: []byte{3}},
			`{"op":"connect","now":0,"conn":1,"tsel":"02","peer_nsap":"ab","peer_tsel":"03"}`),
		Entry("send", Request{Op: OpSend, Conn: 1, Data: []byte("hi")}, `{"op":"send","now":0,"conn":1,"data":"6869"}`),
		Entry("disconnect", Request{Op: OpDisconnect, Conn: 1}, `{"op":"disconnect","now":0,"conn":1}`),
		Entry("npdu", Request{Op: OpNPDU, Data: []byte{0x81}}, `{"op":"npdu","now":0,"data":"81"}`),
		Entry("tick", Request{Op: OpTick, Now: time.Second}, `{"op":"tick","now":1000000}`),
	)

	It("keeps the time from a real-clock adapter", func() {
		Expect(requestObject(nil, Request{Op: OpTick, Now: time.Second}, Real).endLine()).To(MatchJSON(`{"op":"tick"}`))
	})

	DescribeTable("reads a harmless variation",
		func(line string, event Event, answer Answer) {
			got, err := parseReply([]byte(line))
			Expect(err).NotTo(HaveOccurred())
			Expect(got.Event).To(Equal(event))
			Expect(got.answer).To(Equal(answer))
		},
		Entry("upper-case hex", `{ "data": "8A", "event": "npdu" }`, Event{Kind: EventNPDU, Data: []byte{0x8A}}, Answer{}),
		Entry("an exponent", `{"event":"done","wake":1.0e6}`, Event{Kind: eventDone}, Answer{Wake: time.Second, Waking: true}),
		Entry("a fraction", `{"event":"done","wake":1.2}`, Event{Kind: eventDone}, Answer{Wake: 2000, Waking: true}),
		Entry("null", `{"event":"done","wake":null,"error":null}`, Event{Kind: eventDone}, Answer{}),
		Entry("UINT64_MAX", `{"event":"done","wake":18446744073709551615}`, Event{Kind: eventDone}, Answer{Wake: never, Waking: true}),
		Entry("an unknown key", `{"x":{"event":"npdu"},"event":"connected","conn":3.0}`, Event{Kind: EventConnected, Conn: 3}, Answer{}),
		Entry("an unknown event", `{"event":"log","data":{"conn":"x"}}`, Event{}, Answer{}),
		Entry("an empty TSDU", `{"event":"data","conn":1}`, Event{Kind: EventData, Conn: 1}, Answer{}),
	)

	DescribeTable("says what is wrong with a line",
		func(line, why string) {
			Expect(parseReply([]byte(line))).Error().To(MatchError(ContainSubstring(why)))
		},
		Entry("text", `ready`, "not one JSON object"),
		Entry("two objects", `{"event":"done"}{"event":"done"}`, "not one JSON object"),
		Entry("deep nesting", `{"x":`+strings.Repeat("[", maxLine/2), "not one JSON object"),
		Entry("an echo", `{"op":"hello"}`, `"event" is missing`),
		Entry("no conn", `{"event":"connected"}`, `"conn" is missing`),
		Entry("half a conn", `{"event":"connected","conn":1.5}`, `"conn" is not a whole number`),
		Entry("base64", `{"event":"npdu","data":"gQ=="}`, `"data" is not hexadecimal`),
		Entry("a wake as text", `{"event":"done","wake":"5s"}`, `"wake" is not a number`),
	)
})

var _ = Describe("an endpoint", func() {
	It("answers hello and unreadable lines itself, and hands on the rest", func() {
		var out bytes.Buffer
		in := "\uFEFF{\"op\":\"hello\"}\r\n\nnonsense\n{\"op\":\"tick\",\"now\":5}\n{\"op\":\"dance\"}"
		endpoint := NewEndpoint(strings.NewReader(in), &out, Identity{`a "b"`, Virtual})
		Expect(endpoint.Next()).To(Equal(Request{Op: OpTick, Now: 5 * time.Microsecond}))
		Expect(endpoint.Next()).To(Equal(Request{Op: "dance", Now: 5 * time.Microsecond}))
		Expect(endpoint.Next()).Error().To(MatchError(io.EOF))
		Expect(out.String()).To(Equal(`{"event":"done","version":1,"name":"a \"b\"","clock":"virtual"}
{"event":"done","error":"cannot read the request: it is not one JSON object"}
`))
	})

	It("gives no wake on a real clock", func() {
		var out bytes.Buffer
		Expect(NewEndpoint(nil, &out, Identity{Clock: Real}).Answer(Answer{Wake: 1, Waking: true})).To(Succeed())
		Expect(out.String()).To(MatchJSON(`{"event":"done"}`))
	})
})

func FuzzReply(f *testing.F) {
	f.Add(`{"event":"data","conn":1,"data":"aB"}`)
	f.Add(`{"event":"done","wake":1.5e6,"error":"x\u001b","version":1,"clock":"real"}`)
	f.Fuzz(func(t *testing.T, line string) {
		got, err := parseReply([]byte(line))
		if err != nil || got.Kind == "" {
			return
		}
		_, _ = got.identity()
		written := appendEvent(nil, got.Event)
		if got.Kind == eventDone {
			written = appendDone(nil, got.answer)
		}
		again, err := parseReply(written)
		if err != nil || again.Kind != got.Kind || again.Conn != got.Conn || !bytes.Equal(again.Data, got.Data) ||
			again.answer.Waking != got.answer.Waking {
			t.Fatalf("%q was written again as %q: %v", line, written, err)
		}
	})
}

func FuzzRequest(f *testing.F) {
	f.Add(`{"op":"reset","now":0,"nsap":"47","config":{"t1_min":1e6}}`)
	f.Add(`{"op":"connect","now":7,"conn":1,"tsel":"02","peer_nsap":"ab","peer_tsel":"03"}`)
	f.Fuzz(func(t *testing.T, line string) {
		got, err := parseRequest([]byte(line), 0)
		if err != nil {
			return
		}
		written := requestObject(nil, got, Virtual).endLine()
		again, err := parseRequest(written, 0)
		if err != nil || !bytes.Equal(requestObject(nil, again, Virtual).endLine(), written) {
			t.Fatalf("%q was written again as %q: %v", line, written, err)
		}
	})
}

func BenchmarkParseDone(b *testing.B) {
	line := []byte(`{"event":"done","wake":221000000}`)
	for b.Loop() {
		if _, err := parseReply(line); err != nil {
			b.Fatal(err)
		}
	}
}
