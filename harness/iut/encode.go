package iut

import (
	"encoding/hex"
	"encoding/json"
	"strconv"
	"strings"
	"time"
)

// object is a JSON object under construction, still without its closing brace.
type object []byte

func beginObject(buf []byte, key, name string) object {
	return append(object(buf), '{').text(key, name)
}

func (o object) key(key string) object {
	if o[len(o)-1] != '{' {
		o = append(o, ',')
	}
	return append(append(append(o, '"'), key...), `":`...)
}

func (o object) number(key string, n int) object {
	return strconv.AppendInt(o.key(key), int64(n), 10)
}

func (o object) micros(key string, d time.Duration) object {
	return strconv.AppendInt(o.key(key), d.Microseconds(), 10)
}

func (o object) octets(key string, data []byte) object {
	return append(hex.AppendEncode(append(o.key(key), '"'), data), '"')
}

func (o object) text(key, text string) object {
	if !strings.ContainsFunc(text, func(r rune) bool { return r < 'a' || r > 'z' }) {
		return append(append(append(o.key(key), '"'), text...), '"')
	}
	quoted, _ := json.Marshal(text) // a string always marshals
	return append(o.key(key), quoted...)
}

func (o object) config(c Config) object {
	o = append(o.key("config"), '{')
	if c.T1Min != 0 {
		o = o.micros("t1_min", c.T1Min)
	}
	if c.T1Max != 0 {
		o = o.micros("t1_max", c.T1Max)
	}
	return append(o, '}')
}

func (o object) endLine() []byte { return append(o, "}\n"...) }

func requestObject(buf []byte, r Request, clock Clock) object {
	o := beginObject(buf, "op", string(r.Op))
	if clock == Virtual {
		o = o.micros("now", r.Now)
	}
	switch r.Op {
	case OpHello:
		o = o.number("version", Version)
	case OpReset:
		o = o.octets("nsap", r.NSAP).config(r.Config)
	case OpListen:
		o = o.number("conn", r.Conn).octets("tsel", r.TSEL)
	case OpConnect:
		o = o.number("conn", r.Conn).octets("tsel", r.TSEL)
		o = o.octets("peer_nsap", r.PeerNSAP).octets("peer_tsel", r.PeerTSEL)
	case OpSend, OpExpedite:
		o = o.number("conn", r.Conn).octets("data", r.Data)
	case OpDisconnect:
		o = o.number("conn", r.Conn)
	case OpNPDU:
		o = o.octets("data", r.Data)
	case OpTick:
		if r.offersIdleTime() && clock == Virtual {
			o = o.micros("until", r.Until)
		}
	}
	return o
}

func appendEvent(buf []byte, e Event) []byte {
	o := beginObject(buf, "event", string(e.Kind))
	if e.Kind != EventNPDU {
		o = o.number("conn", e.Conn)
	}
	if e.Kind != EventConnected && e.Kind != EventDisconnected || len(e.Data) > 0 {
		o = o.octets("data", e.Data)
	}
	return o.endLine()
}

func appendDone(buf []byte, a Answer) []byte {
	o := beginObject(buf, "event", string(eventDone))
	if a.Reached != 0 {
		o = o.micros("reached", ceilMicro(a.Reached))
	}
	if a.Waking {
		o = o.micros("wake", ceilMicro(a.Wake))
	}
	if a.Error != "" {
		o = o.text("error", a.Error)
	}
	return o.endLine()
}

func appendIdentity(buf []byte, id Identity) []byte {
	o := beginObject(buf, "event", string(eventDone)).number("version", Version)
	return o.text("name", id.Name).text("clock", string(id.Clock)).endLine()
}

// ceilMicro rounds a wake up, so that its timer is due when the harness comes back.
func ceilMicro(d time.Duration) time.Duration {
	if whole := d.Truncate(time.Microsecond); whole < d && d < never {
		return whole + time.Microsecond
	}
	return d
}
