package page

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// The picture has two units to a pixel, so that whole numbers are precise enough.
const (
	plotWidth, plotHeight = 1200, 560
	plotLeft, plotRight   = 150, 1150
	plotTop, plotBottom   = 30, 455
	maxSeries             = 24
	seriesColours         = 8
)

var (
	// markers are outlines around the current point: a circle, a cross, a square, a triangle, a diamond, a plus, a wedge.
	markers = []string{
		"m-9 0a9 9 0 1 0 18 0a9 9 0 1 0-18 0", "m-6-6l12 12m0-12l-12 12", "m-7-7h14v14h-14z",
		"m0-9l9 16h-18z", "m0-10l10 10-10 10-10-10z", "m-9 0h18m-9-9v18", "m0 9l9-16h-18z",
	}
	dashes = []string{"none", "14 8", "4 6", "20 6 4 6", "28 10"}
)

func (p Plot) html(w *htmlWriter) {
	series, thinned := p.drawable(w.points)
	if len(series) == 0 || w.omitsFigure(p.Caption) {
		return
	}
	levels := slices.DeleteFunc(slices.Clone(p.Levels), func(l Level) bool { return !p.Y.takes(l.Y) })
	x, y := p.scales(series, levels)
	w.WriteString("<figure>")
	w.element("<figcaption>", p.Caption, "</figcaption>")
	w.printf(`<svg viewBox="0 0 %d %d" role="img" aria-label="%s">`, plotWidth, plotHeight, w.escape(p.Caption))
	w.axes(x, y)
	var levelNames []string
	for _, l := range levels {
		w.printf(`<path class="level" d="M%d %dH%d"/>`, plotLeft, y.at(l.Y), plotRight)
		levelNames = append(levelNames, l.Name)
	}
	for i, s := range series {
		if !w.isFull() {
			line, marks := s.paths(i, x, y)
			w.series(i, s.Style, line, marks)
		}
	}
	w.WriteString(`</svg><ul class="legend">`)
	for i, s := range series {
		w.WriteString(`<li><svg viewBox="0 0 60 28" aria-hidden="true">`)
		w.series(i, s.Style, "M0 14h60", "M30 14"+markers[i%len(markers)])
		w.printf("</svg>%s</li>", w.escape(clip(s.Name, 200)))
	}
	// Beside its line, a level's name would cover points.
	w.element(`<li><svg viewBox="0 0 60 28" aria-hidden="true"><path class="level" d="M0 14h60"/></svg>`, strings.Join(levelNames, ", "), "</li>")
	w.WriteString("</ul>")
	if thinned {
		w.WriteString(`<p class="aside">Not every point is drawn. The report's data files have them all.</p>`)
	}
	w.WriteString("</figure>\n")
}

// drawable gives the series that have points to draw, with at most so many each.
func (p Plot) drawable(most int) (series []Series, thinned bool) {
	for _, s := range p.Series {
		s.Points = slices.DeleteFunc(slices.Clone(s.Points), func(v Point) bool { return !p.X.takes(v.X) || !p.Y.takes(v.Y) })
		if len(s.Points) > most {
			s.Points, thinned = peaks(s.Points, most), true
		}
		if len(s.Points) > 0 {
			series = append(series, s)
		}
	}
	return series[:min(len(series), maxSeries)], thinned || len(series) > maxSeries
}

// peaks keeps the lowest and the highest point of each stretch, in their order.
func peaks(points []Point, most int) []Point {
	byY := func(a, b Point) int { return cmp.Compare(a.Y, b.Y) }
	var kept []Point
	for stretch := range slices.Chunk(points, 2*len(points)/most+1) {
		first, second := slices.MinFunc(stretch, byY), slices.MaxFunc(stretch, byY)
		if first.X > second.X {
			first, second = second, first
		}
		kept = append(kept, first, second)
	}
	return slices.Compact(kept)
}

func (p Plot) scales(series []Series, levels []Level) (x, y scale) {
	var xs, ys []float64
	for _, s := range series {
		for _, v := range s.Points {
			xs, ys = append(xs, v.X, v.X+v.XErr), append(ys, v.Y, v.Y+v.YErr)
		}
	}
	for _, l := range levels {
		ys = append(ys, l.Y)
	}
	xs = slices.DeleteFunc(xs, func(v float64) bool { return !p.X.takes(v) })
	ys = slices.DeleteFunc(ys, func(v float64) bool { return !p.Y.takes(v) })
	return newScale(p.X, xs, plotLeft, plotRight), newScale(p.Y, ys, plotBottom, plotTop)
}

func (w *htmlWriter) axes(x, y scale) {
	var grid, labels strings.Builder
	labels.WriteString(`<g text-anchor="end">`)
	for _, tick := range y.ticks {
		fmt.Fprintf(&grid, "M%d %dH%d", plotLeft, y.at(tick), plotRight)
		fmt.Fprintf(&labels, `<text x="%d" y="%d">%s</text>`, plotLeft-14, y.at(tick)+8, tickLabel(tick))
	}
	labels.WriteString(`</g><g text-anchor="middle">`)
	for _, tick := range x.ticks {
		fmt.Fprintf(&grid, "M%d %dV%d", x.at(tick), plotTop, plotBottom)
		fmt.Fprintf(&labels, `<text x="%d" y="%d">%s</text>`, x.at(tick), plotBottom+42, tickLabel(tick))
	}
	w.printf(`<path class="rule" d="%s"/>%s<text x="%d" y="%d">%s</text><text transform="translate(32 %d)rotate(-90)">%s</text></g>`,
		grid.String(), labels.String(), (plotLeft+plotRight)/2, plotHeight-14, w.escape(x.Label), (plotTop+plotBottom)/2, w.escape(y.Label))
}

// paths gives the line through the points, and their markers with any error bars.
func (s Series) paths(index int, x, y scale) (line, marks string) {
	var through, around strings.Builder
	for _, v := range s.Points {
		atX, atY := x.at(v.X), y.at(v.Y)
		fmt.Fprintf(&through, " %d %d", atX, atY)
		fmt.Fprintf(&around, "M%d %d%s", atX, atY, markers[index%len(markers)])
		if v.XErr > 0 {
			fmt.Fprintf(&around, "M%d %dH%d", x.at(v.X-v.XErr), atY, x.at(v.X+v.XErr))
		}
		if v.YErr > 0 {
			fmt.Fprintf(&around, "M%d %dV%d", atX, y.at(v.Y-v.YErr), y.at(v.Y+v.YErr))
		}
	}
	// The closing stroke of no length shows a line of one point as a dot.
	return "M" + through.String() + "h0", around.String()
}

func (w *htmlWriter) series(index int, style Style, line, marks string) {
	colour := index % seriesColours
	if style != Markers {
		w.printf(`<path class="s c%d" stroke-dasharray="%s" d="%s"/>`, colour, dashes[index%len(dashes)], line)
	}
	if style != Line {
		w.printf(`<path class="s c%d" d="%s"/>`, colour, marks)
	}
}

func (Plot) markdown(*markdownWriter) {}
func (Plot) terminal(*terminalWriter) {}
