// Package capture writes the evidence of a run as pcapng and reads it back, and
// reads recordings from the field, in any of several formats, as a stream of TPDUs.
package capture

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"
	"github.com/google/gopacket/pcapgo"
)

// Frame is one NPDU of the evidence. Frames are numbered from 1 in the order written.
type Frame struct {
	// At counts from the Unix epoch, or from the start of a virtual clock. It may go back.
	At time.Duration
	// FromIUT says which end sent it. Between two stacks, it means the first.
	FromIUT bool
	// Label is shown by Wireshark as the interface name. Connections under
	// different labels are never taken for the same one.
	Label string
	// NPDU need not be well-formed.
	NPDU []byte
}

const (
	application  = "atnconform"
	maxLabel     = 1<<16 - 4
	macLen       = 6
	ethernetLen  = 2*macLen + 2
	max8023Len   = 1500
	etherTypeLLC = 0x8870 // stands in for a length that 802.3 cannot express
)

var (
	iutMAC    = []byte{2, 0, 0, 0, 0, 1}
	peerMAC   = []byte{2, 0, 0, 0, 0, 2}
	llcForOSI = []byte{0xFE, 0xFE, 0x03}
)

// Writer writes frames as pcapng. The same frames always give the same file.
type Writer struct {
	out        io.Writer
	file       *pcapgo.NgWriter
	interfaces map[string]int
	octets     []byte
}

// NewWriter returns a Writer, which must be flushed.
func NewWriter(out io.Writer) *Writer { return &Writer{out: out, interfaces: map[string]int{}} }

// Write adds a frame, wrapped in 802.3 and LLC.
func (w *Writer) Write(f Frame) error {
	length := len(llcForOSI) + len(f.NPDU)
	if f.At < 0 || len(f.Label) > maxLabel || ethernetLen+length > MaxFrameLen {
		return fmt.Errorf("pcapng cannot hold a frame of %d octets at %v with a label of %d octets", len(f.NPDU), f.At, len(f.Label))
	}
	id, err := w.interfaceFor(f.Label)
	if err != nil {
		return err
	}
	dst, src := iutMAC, peerMAC
	if f.FromIUT {
		dst, src = src, dst
	}
	if length > max8023Len {
		length = etherTypeLLC
	}
	b := binary.BigEndian.AppendUint16(append(append(w.octets[:0], dst...), src...), uint16(length))
	w.octets = append(append(b, llcForOSI...), f.NPDU...)
	return w.file.WritePacket(gopacket.CaptureInfo{
		Timestamp: time.Unix(0, int64(f.At)), CaptureLength: len(w.octets), Length: len(w.octets), InterfaceIndex: id,
	}, w.octets)
}

func (w *Writer) interfaceFor(label string) (id int, err error) {
	if id, known := w.interfaces[label]; known {
		return id, nil
	}
	described := pcapgo.NgInterface{Name: label, LinkType: layers.LinkTypeEthernet}
	if w.file == nil {
		w.file, err = pcapgo.NewNgWriterInterface(w.out, described, pcapgo.NgWriterOptions{SectionInfo: pcapgo.NgSectionInfo{Application: application}})
	} else {
		id, err = w.file.AddInterface(described)
	}
	if err == nil {
		w.interfaces[label] = id
	}
	return id, err
}

// Flush completes the file, which is valid even with no frames.
func (w *Writer) Flush() error {
	if w.file == nil {
		if _, err := w.interfaceFor(""); err != nil {
			return err
		}
	}
	return w.file.Flush()
}

// WriteFrames writes a whole file.
func WriteFrames(out io.Writer, frames []Frame) error {
	w := NewWriter(out)
	for _, f := range frames {
		if err := w.Write(f); err != nil {
			return err
		}
	}
	return w.Flush()
}

// ReadFrames returns exactly the frames that a Writer was given. A file that is
// cut short, or holds anything else, is an error.
func ReadFrames(in io.Reader) ([]Frame, error) {
	source := newSource(in)
	if magic, _ := source.peek(4); !isPcapng(magic) {
		return nil, errors.New("not a pcapng file")
	}
	file := &pcapngReader{source: source}
	var frames []Frame
	for {
		var r record
		if err := file.next(&r); errors.Is(err, io.EOF) {
			return frames, nil
		} else if err != nil {
			return nil, fmt.Errorf("after frame %d: %w", len(frames), err)
		}
		frame, ok := unwrapEvidence(&r)
		if !ok {
			return nil, fmt.Errorf("frame %d is not as %s writes it", len(frames)+1, application)
		}
		frames = append(frames, frame)
	}
}

func unwrapEvidence(r *record) (Frame, bool) {
	if r.port.link != linkEthernet || r.untimed || len(r.data) < ethernetLen {
		return Frame{}, false
	}
	src, length := r.data[macLen:2*macLen], int(binary.BigEndian.Uint16(r.data[2*macLen:]))
	npdu, isOSI := bytes.CutPrefix(r.data[ethernetLen:], llcForOSI)
	fromIUT := bytes.Equal(src, iutMAC)
	ok := isOSI && (fromIUT || bytes.Equal(src, peerMAC)) && (length == etherTypeLLC || length == len(r.data)-ethernetLen)
	return Frame{At: r.at, FromIUT: fromIUT, Label: r.port.name, NPDU: bytes.Clone(npdu)}, ok
}
