package main

import (
	"bufio"
	"cmp"
	"context"
	"encoding/binary"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"
	"github.com/google/gopacket/pcapgo"

	"github.com/atnconform/atnconform/harness/capture"
	"github.com/atnconform/atnconform/harness/osi"
)

var benchDir = flag.String("bench-dir", "", "keep the captures of BenchmarkAnalyze in this folder")

func check(b *testing.B, err error) {
	b.Helper()
	if err != nil {
		b.Fatal(err)
	}
}

// lossyTraffic is what interop sends through a lossy link, as the initiator's end captures it.
func lossyTraffic(b *testing.B, flags ...string) []capture.Frame {
	dir := b.TempDir()
	args := []string{"interop", "--iut", "reference", "--iut", "reference", "--netem", "vdl2 loss 8%", "--out", dir}
	if code := execute(context.Background(), append(args, flags...), nil, io.Discard, io.Discard); code == exitUsage {
		b.Fatal(code)
	}
	file, err := os.Open(filepath.Join(dir, "captures", "cell-01-initiator.pcapng"))
	check(b, err)
	defer file.Close()
	frames, err := capture.ReadFrames(file)
	check(b, err)
	return frames
}

// writeFleet has one aircraft after another, a hundred at a time, repeat some traffic until there are enough packets.
func writeFleet(b *testing.B, path string, traffic []capture.Frame, packets int) {
	type turn struct {
		at              time.Duration
		aircraft, frame int
	}
	var turns []turn
	stagger := traffic[len(traffic)-1].At / 100
	for i := range packets {
		aircraft, frame := i/len(traffic), i%len(traffic)
		turns = append(turns, turn{time.Duration(aircraft)*stagger + traffic[frame].At, aircraft, frame})
	}
	slices.SortStableFunc(turns, func(x, y turn) int { return cmp.Compare(x.at, y.at) })

	file, err := os.Create(path)
	check(b, err)
	buffered := bufio.NewWriter(file)
	out := pcapgo.NewWriter(buffered)
	check(b, out.WriteFileHeader(capture.MaxFrameLen, layers.LinkTypeEthernet))
	for _, t := range turns {
		npdu := readdressed(b, traffic[t.frame].NPDU, t.aircraft)
		frame := slices.Concat(binary.BigEndian.AppendUint16(make([]byte, 12), uint16(3+len(npdu))), []byte{0xFE, 0xFE, 3}, npdu)
		check(b, out.WritePacket(gopacket.CaptureInfo{Timestamp: time.Unix(1.7e9, int64(t.at)), CaptureLength: len(frame), Length: len(frame)}, frame))
	}
	check(b, cmp.Or(buffered.Flush(), file.Close()))
}

func readdressed(b *testing.B, npdu []byte, aircraft int) []byte {
	n, err := osi.DecodeNPDU(slices.Clone(npdu))
	check(b, err)
	binary.BigEndian.PutUint32(n.Src[13:], uint32(aircraft))
	binary.BigEndian.PutUint32(n.Dst[13:], uint32(aircraft))
	var tpdus []osi.TPDU
	for part := range osi.Split(n.Data) {
		t, err := osi.DecodeTPDU(part, osi.GuessFormat(part))
		check(b, err)
		tpdus = append(tpdus, t)
	}
	return osi.DataNPDU(n.Dst, n.Src, n.UnitID, tpdus...)
}

// BenchmarkAnalyze times whole programs on the same files: this one with all its reports, and
// tshark printing the few fields that a script would need to do the same.
func BenchmarkAnalyze(b *testing.B) {
	dir := cmp.Or(*benchDir, b.TempDir())
	program := filepath.Join(dir, "atnconform.exe")
	b.Setenv("CGO_ENABLED", "0") // as in a release
	check(b, exec.Command("go", "build", "-o", program, ".").Run())
	mixed, brief := lossyTraffic(b), lossyTraffic(b, "--exercise", "set-up")
	for _, fleet := range []struct {
		name    string
		traffic []capture.Frame
		packets int
	}{{"mixed", mixed, 200_000}, {"mixed", mixed, 2_000_000}, {"brief", brief, 1_000_000}} {
		name := fmt.Sprintf("%s-%d", fleet.name, fleet.packets)
		path := filepath.Join(dir, name+".pcap")
		writeFleet(b, path, fleet.traffic, fleet.packets)
		for _, command := range [][]string{
			{program, "analyze", "--out", filepath.Join(dir, name+"-report"), path},
			append(strings.Fields("tshark -n -o clnp.always_decode_transport:TRUE -o cotp.decode_atn:TRUE --disable-protocol t125 -T fields "+
				"-e frame.time_epoch -e cotp.type -e cotp.destref -e cotp.tpdu-number -e cotp.next-tpdu-number -r"), path),
		} {
			b.Run(name+"/"+strings.TrimSuffix(filepath.Base(command[0]), ".exe"), func(b *testing.B) {
				timeProgram(b, command, fleet.packets)
			})
		}
	}
}

func timeProgram(b *testing.B, command []string, packets int) {
	if _, err := exec.LookPath(command[0]); err != nil {
		b.Skip(err)
	}
	var cpu time.Duration
	for b.Loop() {
		run := exec.Command(command[0], command[1:]...)
		check(b, run.Run())
		cpu += run.ProcessState.UserTime() + run.ProcessState.SystemTime()
	}
	b.ReportMetric(float64(b.N*packets)/b.Elapsed().Seconds(), "packets/s")
	b.ReportMetric(float64(b.N*packets)/cpu.Seconds(), "packets/cpu-s")
}
