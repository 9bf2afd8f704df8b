package page

import (
	"slices"
	"strconv"

	"github.com/atnconform/atnconform/harness/verdict"
)

// A ladder is a table with arrows drawn by the style sheet. Unlike a picture,
// it reflows on a narrow screen, breaks across printed pages and can be searched.
func (l Ladder) html(w *htmlWriter) {
	if len(l.Packets) == 0 || w.omitsFigure(l.Caption) {
		return
	}
	w.WriteString(`<table class="ladder">`)
	w.element("<caption>", l.Caption, "</caption>")
	w.printf("<thead><tr><th>Time, s<th><span>%s</span> <span>%s</span><th>Frame</thead><tbody>\n", w.escape(l.Left), w.escape(l.Right))
	skipped := 0
	for i, shown := range l.shown(w.packets) {
		if !shown || w.isFull() {
			skipped++
			continue
		}
		w.gap(skipped)
		skipped = 0
		w.timeouts(l, i)
		w.rung(l.Packets[i], l.cites(l.Packets[i]))
	}
	if l.Excerpt == 0 {
		w.gap(skipped)
	}
	w.WriteString("</tbody></table>\n")
}

func (l Ladder) cites(p verdict.Packet) bool {
	return p.Frame != 0 && slices.Contains(l.Cited, p.Frame)
}

// shown picks the cited packets, then the handshake, then the end, where a trial is measured.
func (l Ladder) shown(most int) []bool {
	shown := make([]bool, len(l.Packets))
	start, end := most/4, len(shown)
	if l.Excerpt > 0 {
		most, start = min(most, l.Excerpt), 0
		for end > 1 && slices.ContainsFunc(l.Packets, l.cites) && !l.cites(l.Packets[end-1]) {
			end--
		}
	}
	left := most
	show := func(i int) {
		if left > 0 && !shown[i] {
			shown[i] = true
			left--
		}
	}
	for i, p := range l.Packets {
		if l.cites(p) {
			show(i)
		}
	}
	for i := range min(start, len(shown)) {
		show(i)
	}
	for i := range slices.Backward(shown[:end]) {
		show(i)
	}
	return shown
}

func (w *htmlWriter) gap(packets int) {
	if packets > 0 {
		w.printf("<tr class=gap><td><td>⋮ %s left out<td>\n", verdict.Count(packets, "packet"))
	}
}

// timeouts gives those that end at a packet, unless an earlier packet of the same instant has had them.
func (w *htmlWriter) timeouts(l Ladder, packet int) {
	at := l.Packets[packet].At
	if slices.IndexFunc(l.Packets, func(p verdict.Packet) bool { return p.FromIUT && p.At == at }) != packet {
		return
	}
	for _, t := range l.Timers {
		if t.At == at {
			w.printf("<tr class=timeout><td><td>timeout after %s<td>\n", RoundedSeconds(t.T1))
		}
	}
}

// rung leaves out the end tags that HTML makes optional, since a campaign has thousands of packets.
func (w *htmlWriter) rung(p verdict.Packet, cited bool) {
	class, summary, frame := "in", p.Summary, "–"
	if p.FromIUT {
		class = "out"
	}
	if p.Lost {
		class, summary = class+" lost", summary+" (lost)"
	}
	if cited {
		class += " cited"
	}
	if p.Frame != 0 {
		frame = strconv.Itoa(p.Frame)
	}
	w.printf("<tr class=%q><td>%.3f<td>%s<td>%s\n", class, p.At, w.escape(summary), frame)
}

func (Ladder) markdown(*markdownWriter) {}
func (Ladder) terminal(*terminalWriter) {}
