package analysis_test

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/harness/capture"
	"github.com/atnconform/atnconform/harness/iut"
	"github.com/atnconform/atnconform/harness/osi"
	"github.com/atnconform/atnconform/harness/refstack"
	"github.com/atnconform/atnconform/harness/refstack/variants"
	"github.com/atnconform/atnconform/pics"
)

// trial is one short connection, captured at the stack. Its number gives all its choices. A link that
// loses at random seldom loses the right few packets, so the low bits say which of a run of NPDUs are lost.
type trial struct {
	number uint32
	random *rand.Rand
	// ends are the stack and its peer, and wakes when each next has a timer.
	ends  [2]iut.Stack
	wakes [2]time.Duration
	due   []delivery
	delay time.Duration
	// spared counts down the NPDUs before the run, and losses has a bit for each in it.
	spared int
	losses uint32
	frames frames
}

const lossBits, longestTrial = 9, 40

type delivery struct {
	to int
	iut.Request
}

func (t *trial) nsap(end int) []byte {
	return binary.BigEndian.AppendUint32([]byte{0x47, byte(end)}, t.number)
}

func (t *trial) upTo(d time.Duration) time.Duration {
	return time.Duration(t.random.Int64N(int64(d))).Truncate(time.Microsecond)
}

// peer has timers of its own, so that its copies fall anywhere in the stack's intervals. One in three shrinks and closes its window.
func (t *trial) peer(t1 time.Duration) iut.Stack {
	o := refstack.AirGround(pics.DefaultTable())
	o.T1Min, o.AckTime, o.MaxTransmissions = time.Second, time.Second/2, 10
	o.T1Initial, o.WindowTime = time.Second+t.upTo(t1), t1+t.upTo(8*t1)
	if t.random.IntN(3) == 0 {
		o.Amend = func(_ *refstack.Timer, w *refstack.Window) {
			w.Advertise = func(edge uint32, credit int) (uint32, int) {
				return edge, []int{0, 1, credit, credit}[t.random.IntN(4)]
			}
		}
	}
	return refstack.New(o)
}

func runTrial(stack variants.Stack, number uint32) frames {
	t := &trial{number: number, random: rand.New(rand.NewPCG(uint64(number), 1)), losses: number % (1 << lossBits)}
	timers := stack.PICS.Timers
	t.ends, t.delay = [2]iut.Stack{stack.New(), t.peer(timers.T1Initial)}, time.Millisecond+t.upTo(timers.T1Min/2)
	t.spared = []int{0, 0, 3, 3 + t.random.IntN(8)}[t.random.IntN(4)]
	caller := t.random.IntN(2)
	if !stack.PICS.Initiator || !stack.PICS.Responder {
		caller = map[bool]int{false: 1}[stack.PICS.Initiator]
	}
	t.due = []delivery{
		{0, iut.Request{Op: iut.OpReset, NSAP: t.nsap(0)}}, {1, iut.Request{Op: iut.OpReset, NSAP: t.nsap(1)}},
		{1 - caller, iut.Request{Op: iut.OpListen, Conn: 1}}, {caller, iut.Request{Op: iut.OpConnect, Conn: 1, PeerNSAP: t.nsap(1 - caller)}},
	}
	for more := true; more && len(t.frames) < longestTrial; {
		more = t.step(timers.T1Min)
	}
	return t.frames
}

// step hands the next request or timer to its end, and reports whether there was one.
func (t *trial) step(pace time.Duration) bool {
	slices.SortStableFunc(t.due, func(a, b delivery) int { return cmp.Compare(a.Now, b.Now) })
	next, queued := delivery{Request: iut.Request{Now: 2 * time.Hour}}, false
	if len(t.due) > 0 {
		next, queued = t.due[0], true
	}
	for end, wake := range t.wakes {
		if wake > 0 && wake < next.Now {
			next, queued = delivery{end, iut.Request{Op: iut.OpTick, Now: wake}}, false
		}
	}
	if queued {
		t.due = t.due[1:]
	} else if next.Op != iut.OpTick {
		return false
	}
	if next.to == 0 && next.Op == iut.OpNPDU {
		t.frames = append(t.frames, capture.Frame{At: next.Now, NPDU: next.Data})
	}
	answer := t.ends[next.to].Handle(next.Request)
	t.wakes[next.to] = answer.Wake
	for _, e := range answer.Events {
		if e.Kind == iut.EventNPDU {
			t.carry(next.to, next.Now, e.Data)
		} else if e.Kind == iut.EventConnected && next.to == 0 {
			t.write(next.Now, pace)
		}
	}
	return true
}

// write has the stack's user send a few TSDUs, some together and some apart.
func (t *trial) write(at, pace time.Duration) {
	for range 3 + t.random.IntN(5) {
		at += t.upTo(pace) * time.Duration(t.random.IntN(3))
		request := iut.Request{Op: iut.OpSend, Now: at, Conn: 1, Data: []byte{1}}
		if t.random.IntN(8) == 0 {
			request.Op = iut.OpExpedite
		}
		t.due = append(t.due, delivery{0, request})
	}
}

func (t *trial) carry(from int, at time.Duration, npdu []byte) {
	if from == 0 {
		t.frames = append(t.frames, capture.Frame{At: at, FromIUT: true, NPDU: npdu})
	}
	lost := false
	if t.spared--; t.spared < 0 {
		lost, t.losses = t.losses&1 != 0, t.losses>>1
	}
	if lost {
		return
	}
	t.due = append(t.due, delivery{1 - from, iut.Request{Op: iut.OpNPDU, Now: at + t.delay, Data: npdu}})
	if t.random.IntN(20) == 0 {
		t.due = append(t.due, delivery{1 - from, iut.Request{Op: iut.OpNPDU, Now: at + t.delay + t.upTo(2*t.delay), Data: npdu}})
	}
}

// everyLoss joins the trials of every pattern of losses into one capture. A sender's address ends in the number of its trial.
func everyLoss(stack variants.Stack, round int) (all frames, senders []string) {
	for pattern := range uint32(1 << lossBits) {
		number := uint32(round)<<lossBits | pattern
		all, senders = append(all, runTrial(stack, number)...), append(senders, fmt.Sprintf("4700%08x", number))
	}
	return inTimeOrder(all), senders
}

// failuresWithOneMissing leaves each frame of each trial out in turn, with identifiers and without. Without -sweep it takes every eighth trial.
func failuresWithOneMissing(stack variants.Stack, round int) (found []string) {
	var trials [2][]frames
	var senders []string
	for pattern := range uint32(1 << lossBits) {
		if number := uint32(round)<<lossBits | pattern; *sweep > 0 || pattern%8 == pattern/8%8 {
			whole := runTrial(stack, number)
			trials[0], trials[1] = append(trials[0], whole), append(trials[1], unnumbered(whole))
			senders = append(senders, fmt.Sprintf("4700%08x", number))
		}
	}
	for form, how := range []string{"", " and no identifiers"} {
		for missing := range longestTrial {
			var rest frames
			for _, whole := range trials[form] {
				rest = append(append(rest, whole[:min(missing, len(whole))]...), whole[min(missing+1, len(whole)):]...)
			}
			found = append(found, falseFailures(pcapOf(inTimeOrder(rest)), &stack.PICS, fmt.Sprintf("frame %d missing%s", missing+1, how), senders...)...)
		}
	}
	return found
}

// detectablySpoilt leaves out the forms that no analysis could tell from a fault: those that lack
// both frames and identifiers, or lack a CR or CC that the stack has answered.
func detectablySpoilt(whole frames, seed uint64) map[string]frames {
	versions := spoilt(whole, seed)
	for how, rest := range versions {
		if strings.HasPrefix(how, "no identifiers and") && strings.HasSuffix(how, "missing") {
			delete(versions, how)
		} else if strings.HasSuffix(how, "missing") {
			versions[how] = keeping(whole, func(f capture.Frame) bool {
				if len(rest) > 0 && &rest[0].NPDU[0] == &f.NPDU[0] && rest[0].At == f.At {
					rest = rest[1:]
					return true
				}
				n, err := osi.DecodeNPDU(f.NPDU)
				if err != nil || len(n.Data) < 2 {
					return false // The link has corrupted it.
				}
				kind := osi.Type(n.Data[1] & 0xF0)
				return !f.FromIUT && (kind == osi.CR || kind == osi.CC)
			})
		}
	}
	return versions
}

var _ = Describe("every pattern of losses", func() {
	const busy = "ground-ground+n-10+no-congestion-window+"
	names := []string{"n-10", busy, busy + "timer-per-connection", busy + "go-back-n", busy + "restart-on-timeout", busy + "restart-on-traffic",
		busy + "resend-all", busy + "answers-repeats", busy + "answers-repeats-restarting", busy + "resend-on-credit",
		"n-10+restart-on-timeout+answers-repeats+resend-on-credit+tick-500ms-early"}
	quick := len(names)
	for _, v := range variants.Lawful() {
		names = append(names, v.Name)
	}
	for i, name := range names {
		It("fails no lawful stack: "+name, func() {
			if *sweep == 0 && i >= quick {
				Skip("only with -sweep")
			}
			stack := variant(name)
			for round := range 1 + *sweep {
				whole, senders := everyLoss(stack, 100*round+i)
				Expect(analyze(pcapOf(whole), nil).Summary.Expiries).To(BeNumerically(">", 1<<lossBits))
				versions := map[string]frames{"whole": whole, "no identifiers": unnumbered(whole), "in whole seconds": stamped(whole, func(_ int, at time.Duration) time.Duration {
					return at.Truncate(time.Second)
				})}
				if *sweep > 0 {
					maps.Copy(versions, detectablySpoilt(whole, uint64(round)))
				}
				var found []string
				for _, how := range slices.Sorted(maps.Keys(versions)) {
					found = append(found, falseFailures(pcapOf(versions[how]), &stack.PICS, how, senders...)...)
				}
				Expect(found).To(BeEmpty(), "round %d", round)
			}
		})
	}

	for i, name := range names[:quick] {
		It("fails no lawful stack whichever one frame is missing: "+name, func() {
			if *sweep == 0 && !strings.Contains(name, "+answers-repeats") && !strings.HasSuffix(name, "+restart-on-traffic") {
				Skip("only with -sweep")
			}
			Expect(failuresWithOneMissing(variant(name), i)).To(BeEmpty())
		})
	}

	DescribeTable("still proves a fault of each such stack",
		func(design string) {
			for fault, clause := range map[string]string{"backoff-factor-3": backOff, "no-karn-dt": karn} {
				stack := variant(busy + design + "+" + fault)
				whole, senders := everyLoss(stack, 0)
				Expect(falseFailures(pcapOf(whole), &stack.PICS, fault, senders...)).To(ContainElement(ContainSubstring(clause)))
			}
		},
		EntryDescription("%s"), Entry(nil, "restart-on-timeout"), Entry(nil, "restart-on-traffic"), Entry(nil, "answers-repeats"),
	)
})
