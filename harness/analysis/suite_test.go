package analysis_test

import (
	"bytes"
	"context"
	"encoding/binary"
	"slices"
	"testing"
	"time"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"
	"github.com/google/gopacket/pcapgo"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/atnconform/atnconform/harness/analysis"
	"github.com/atnconform/atnconform/harness/capture"
	"github.com/atnconform/atnconform/harness/verdict"
	"github.com/atnconform/atnconform/pics"
)

func TestAnalysis(t *testing.T) {
	RegisterFailHandler(Fail)
	RunSpecs(t, "analysis")
}

const (
	backOff          = "5.5.2.6.4.1"
	karn             = "5.5.2.6.4.2"
	declaredBounds   = "5.5.2.6.5.1"
	tableBounds      = "5.5.2.6.5.3"
	airGroundInitial = "5.5.2.6.5.6"
	groundInitial    = "5.5.2.6.5.7"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// pcapOf writes frames as any sniffer would, with nothing to say where they were captured.
func pcapOf(frames []capture.Frame) []byte {
	var file bytes.Buffer
	w := pcapgo.NewWriterNanos(&file)
	must(0, w.WriteFileHeader(capture.MaxFrameLen, layers.LinkTypeEthernet))
	for _, f := range frames {
		macs := []byte{2, 0, 0, 0, 0, 1, 2, 0, 0, 0, 0, 2}
		if f.FromIUT {
			macs[5], macs[11] = 2, 1
		}
		frame := slices.Concat(binary.BigEndian.AppendUint16(macs, 0x8870), []byte{0xFE, 0xFE, 3}, f.NPDU)
		must(0, w.WritePacket(gopacket.CaptureInfo{Timestamp: time.Unix(0, int64(f.At)), CaptureLength: len(frame), Length: len(frame)}, frame))
	}
	return file.Bytes()
}

func analyzeWith(options analysis.Options, contents ...[]byte) (*analysis.Result, error) {
	var files []analysis.File
	for i, content := range contents {
		files = append(files, analysis.File{Name: string(rune('a' + i)), Reader: bytes.NewReader(content)})
	}
	options.Table = pics.DefaultTable()
	return analysis.Analyze(context.Background(), files, options)
}

func analyze(file []byte, declared *pics.PICS) *analysis.Result {
	return must(analyzeWith(analysis.Options{PICS: declared}, file))
}

func clausesWith(v verdict.Verdict, result *analysis.Result) (ids []string) {
	for _, c := range result.Clauses {
		if c.Verdict == v {
			ids = append(ids, c.ID)
		}
	}
	return ids
}

func failed(result *analysis.Result) []string { return clausesWith(verdict.Fail, result) }

func passed(result *analysis.Result) []string { return clausesWith(verdict.Pass, result) }

func checksOf(result *analysis.Result, id string) (checks []verdict.Check) {
	for _, c := range result.Clauses {
		for _, s := range c.Scenarios {
			if c.ID == id {
				checks = append(checks, s.Checks...)
			}
		}
	}
	return checks
}
