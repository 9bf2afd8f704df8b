package dumpvdl2

import (
	"regexp"
	"strings"
	"time"
)

// heading opens a text record. The time is local unless --utc was given, and in whole seconds without --milliseconds.
var heading = regexp.MustCompile(`\[(\d{4}-\d\d-\d\d \d\d:\d\d:\d\d)([.,]\d{1,9})? ?([^\[\]]*)\] \[\d+[.,]\d+\] \[`)

// zones has the hours east of UTC, so that a change to summer time moves no frame. Any other name is taken for UTC.
var zones = map[string]float64{
	"WEST": 1, "BST": 1, "CET": 1, "MET": 1, "CEST": 2, "MEST": 2, "EET": 2, "EEST": 3, "MSK": 3,
	"NST": -3.5, "NDT": -2.5, "AST": -4, "ADT": -3, "EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6,
	"PST": -8, "PDT": -7, "AKST": -9, "AKDT": -8, "HST": -10, "SAST": 2, "HKT": 8, "AWST": 8, "JST": 9, "KST": 9,
	"ACST": 9.5, "ACDT": 10.5, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13,
}

func zoneOffset(name string) time.Duration {
	if strings.HasPrefix(name, "+") || strings.HasPrefix(name, "-") {
		for _, layout := range []string{"-07", "-0700", "-07:00"} {
			if t, err := time.Parse(layout, name); err == nil {
				_, seconds := t.Zone()
				return time.Duration(seconds) * time.Second
			}
		}
	}
	return time.Duration(zones[name] * float64(time.Hour))
}

// readHeading begins a record if the line opens one.
func readHeading(line string) (r textRecord, opens bool) {
	if !strings.Contains(line, " dBFS]") {
		return r, false
	}
	at := heading.FindStringSubmatchIndex(line)
	if at == nil {
		return r, false
	}
	r.prefix, r.Content, r.Resolution = at[0], NoRecord, time.Second
	stamp := line[at[2]:at[3]]
	if at[4] >= 0 {
		stamp = line[at[2]:at[5]]
		for range at[5] - at[4] - 1 {
			r.Resolution /= 10
		}
	}
	t, err := time.Parse(time.DateTime, stamp)
	if t = t.Add(-zoneOffset(line[at[6]:at[7]])); err == nil && t.Unix() >= 0 && t.Unix() < 1<<32 {
		r.At, r.timed = time.Duration(t.UnixNano()), true
	}
	return r, true
}

// headingStart is the length of what stands before a line's heading, or 0.
func headingStart(line string) int {
	r, _ := readHeading(line)
	return r.prefix
}
