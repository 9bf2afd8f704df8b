package analysis

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/atnconform/atnconform/harness/capture"
)

// File is one recording: a stream if Reader is set, and otherwise the file of that Name.
type File struct {
	Name   string
	Reader io.Reader
}

// input is a File whose first packet has been looked at.
type input struct {
	File
	ignoreChecksums bool
	start           time.Duration

	file   *os.File
	reader *capture.Reader
	packet *capture.Packet
	err    error
}

// openInOrder sorts rotated files, whose names seldom sort by time. It closes each
// regular file again, since there may be more of them than a process can hold open.
func openInOrder(files []File, ignoreChecksums bool) ([]*input, error) {
	var inputs []*input
	for _, f := range files {
		in := &input{File: f, ignoreChecksums: ignoreChecksums}
		inputs = append(inputs, in)
		p, err := in.first()
		if in.reader == nil && !endsEarly(err) {
			return inputs, fmt.Errorf("%s: %w", f.Name, err)
		}
		if err == nil {
			in.start = p.At
		}
		if info, err := in.file.Stat(); err == nil && info.Mode().IsRegular() && len(files) > 1 {
			in.close()
		}
	}
	slices.SortStableFunc(inputs, func(a, b *input) int { return cmp.Compare(a.start, b.start) })
	return inputs, nil
}

// first opens the input if need be. If that fails, reader stays nil.
func (in *input) first() (_ *capture.Packet, err error) {
	if in.reader != nil || in.err != nil {
		return in.packet, in.err
	}
	from := in.Reader
	if from == nil {
		if in.file, err = os.Open(in.Name); err != nil {
			return nil, withoutPath(err)
		}
		from = in.file
	}
	if in.reader, in.err = capture.Open(from); in.err != nil {
		return nil, withoutPath(in.err)
	}
	in.reader.IgnoreChecksums = in.ignoreChecksums
	in.packet, in.err = in.reader.Next()
	return in.packet, in.err
}

// endsEarly is true of an error that spoils no frame before it, and no other file.
func endsEarly(err error) bool {
	return errors.Is(err, capture.ErrEmpty) || errors.Is(err, capture.ErrCutOff) || errors.Is(err, capture.ErrDamaged)
}

func withoutPath(err error) error {
	if failure, named := errors.AsType[*os.PathError](err); named {
		return failure.Err
	}
	return err
}

func (in *input) close() {
	if in.file != nil {
		_ = in.file.Close() // It was only read.
	}
	in.file, in.reader, in.packet, in.err = nil, nil, nil, nil
}

func closeAll(inputs []*input) {
	for _, in := range inputs {
		in.close()
	}
}
