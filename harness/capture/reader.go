package capture

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"time"

	"github.com/atnconform/atnconform/harness/osi"
)

// Reader gives the class 4 packets of one recording, in the order of the file.
type Reader struct {
	// Format names the kind of file.
	Format string
	// IgnoreChecksums keeps TPDUs whose checksum is wrong, as after addresses were rewritten.
	IgnoreChecksums bool

	frames  int
	skipped [skipReasons]int
	packet  Packet

	// One of file and radio is set.
	file     interface{ next(*record) error }
	radio    *vdl2Reader
	record   record
	unwrap   unwrapper
	lastLink uint16
}

// HeadLen is how much of a file Recognised needs: more than a line of JSON that was cut in two.
const HeadLen = 8 << 10

var gzipMagic = []byte{0x1F, 0x8B}

// Recognised says whether a file that begins so is one for Open.
func Recognised(head []byte) bool {
	_, _, isPcap := pcapMagic(head)
	return isPcap || isPcapng(head) || bytes.HasPrefix(head, gzipMagic) || isVDL2(head)
}

// Open recognises a recording by its content.
func Open(in io.Reader) (*Reader, error) {
	s, suffix := newSource(in), ""
	head, err := s.Peek(HeadLen)
	if bytes.HasPrefix(head, gzipMagic) {
		unpacked, gzipErr := gzip.NewReader(s.Reader)
		if gzipErr != nil {
			return nil, explain(gzipErr)
		}
		s, suffix = newSource(unpacked), ", gzipped"
		head, err = s.Peek(HeadLen)
	}
	if len(head) == 0 && errors.Is(err, io.EOF) {
		return nil, ErrEmpty
	} else if len(head) == 0 {
		return nil, explain(err)
	}
	if err != nil {
		// Peek has used the error up, and it must come again after these octets.
		s = newSource(io.MultiReader(bytes.NewReader(head), failing{err}))
	}

	r := &Reader{}
	switch _, _, isPcap := pcapMagic(head); {
	case isPcap:
		r.Format = "pcap" + suffix
		if r.file, err = newPcapReader(s); err != nil {
			return nil, err
		}
	case isPcapng(head):
		r.Format, r.file = "pcapng"+suffix, &pcapngReader{source: s}
	case isArray(head):
		return nil, errors.New(`this is one JSON array, and dumpvdl2 writes a record a line; "jq -c '.[]'" converts it`)
	case isVDL2(head):
		r.Format, r.radio = "dumpvdl2 JSON"+suffix, newVDL2Reader(s, head)
	default:
		return nil, errors.New("not pcap, pcapng or the JSON output of dumpvdl2" + advice(head))
	}
	return r, nil
}

type failing struct{ err error }

func (f failing) Read([]byte) (int, error) { return 0, f.err }

func advice(head []byte) string {
	for _, packed := range [][2]string{
		{"\x28\xb5\x2f\xfd", "zstd"}, {"\xfd7zXZ", "xz"}, {"BZh", "bzip2"}, {"\x04\x22\x4d\x18", "lz4"}, {"PK\x03\x04", "zip"}, {"\x1f\x8b", "gzip twice"},
	} {
		if bytes.HasPrefix(head, []byte(packed[0])) {
			return ": it is packed with " + packed[1] + ", so unpack it first"
		}
	}
	return `; "editcap -F pcapng" converts most other captures`
}

// Next returns io.EOF at the end of a whole file.
func (r *Reader) Next() (*Packet, error) {
	if err := r.next(&r.packet, r.packet.TPDUs); err != nil {
		return nil, err
	}
	return &r.packet, nil
}

// next overwrites p, and puts its TPDUs into room if they fit.
func (r *Reader) next(p *Packet, room []osi.TPDU) error {
	for {
		*p = Packet{}
		p.Frame, p.TPDUs = r.frames+1, room[:0]
		skip, err := r.read(p)
		if err != nil {
			return err
		}
		r.frames++
		if skip == used {
			return nil
		}
		r.skipped[skip]++
	}
}

func (r *Reader) read(p *Packet) (Skip, error) {
	if r.radio != nil {
		return r.radio.next(p)
	}
	if err := r.file.next(&r.record); err != nil {
		return used, err
	}
	if r.record.untimed || !plausible(r.record.at) {
		return SkipUntimed, nil
	}
	r.unwrap.packet, r.unwrap.unchecked = p, r.IgnoreChecksums
	skip := r.unwrap.frame(&r.record)
	if skip == SkipLinkType {
		r.lastLink = r.record.port.link
	}
	return skip, nil
}

// plausible keeps differences of times from overflowing. It allows any time that pcap can hold.
func plausible(at time.Duration) bool { return at >= 0 && at < 1<<32*time.Second }

// Frames counts the frames that have been read, the skipped ones too.
func (r *Reader) Frames() int { return r.frames }

// Skipped counts the frames that were left out, by reason.
func (r *Reader) Skipped() map[Skip]int {
	r.skipped[SkipUnfinished] = r.unwrap.segments.Unfinished()
	counts := map[Skip]int{}
	for reason := SkipOtherProtocol; reason < skipReasons; reason++ {
		if r.skipped[reason] > 0 {
			counts[reason] = r.skipped[reason]
		}
	}
	return counts
}

// UnsupportedLink is the link type of the last frame that was skipped for it.
func (r *Reader) UnsupportedLink() int { return int(r.lastLink) }
