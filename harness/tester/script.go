package tester

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"reflect"
	"time"

	"github.com/atnconform/atnconform/harness/osi"
)

// scriptName is the same for trials that play alike against any stack, and empty where that cannot be told.
// A scenario's second trial of a script has another name than its first, so that its repeats stay independent.
func (t *Tester) scriptName(trial Trial) string {
	// Each trial has a netem link of its own.
	if !t.Timing.Real || t.Transient || !t.Netem.Perfect() {
		return ""
	}
	var plain bool
	text, _ := appendPlain(nil, reflect.ValueOf([]time.Duration{t.Timing.Jitter, trial.Config.T1Min, trial.Config.T1Max, trial.Uptime}))
	for _, action := range trial.Script {
		if probe, ok := action.(Probe); ok && probe.Goal != "" {
			probe.Enough = nil
			action = probe
		}
		if ack, ok := action.(Ack); ok && (ack.By == osi.AK || ack.By == osi.CC) {
			ack.By = 0
			action = ack
		}
		value := reflect.ValueOf(action)
		if text, plain = appendPlain(append(text, value.Type().String()...), value); !plain {
			return ""
		}
	}
	digest := sha256.Sum256(text)
	if t.scripts == nil {
		t.scripts = map[[sha256.Size]byte]int{}
	}
	t.scripts[digest]++
	return fmt.Sprintf("%x.%d", digest, t.scripts[digest])
}

// appendPlain encodes a value, unless it holds a function, a pointer or anything else that cannot be compared by value.
func appendPlain(text []byte, v reflect.Value) (_ []byte, plain bool) {
	switch kind := v.Kind(); {
	case v.IsZero():
		return append(text, 0), true
	case kind == reflect.Bool:
		return append(text, 1), true
	case v.CanInt():
		return binary.AppendVarint(text, v.Int()), true
	case v.CanUint():
		return binary.AppendUvarint(text, v.Uint()), true
	case kind == reflect.String:
		return append(binary.AppendUvarint(text, uint64(v.Len())), v.String()...), true
	case kind == reflect.Slice:
		text, plain = binary.AppendUvarint(text, uint64(v.Len())), true
		for i := 0; plain && i < v.Len(); i++ {
			text, plain = appendPlain(text, v.Index(i))
		}
	case kind == reflect.Struct:
		text, plain = append(text, 1), true
		for i := 0; plain && i < v.NumField(); i++ {
			text, plain = appendPlain(text, v.Field(i))
		}
	}
	return text, plain
}
