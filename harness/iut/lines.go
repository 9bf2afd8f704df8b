package iut

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
)

var (
	errLongLine   = fmt.Errorf("sent a line longer than %d MiB", maxLine/mebibyte)
	byteOrderMark = []byte("\uFEFF")
)

// lineReader splits a stream into lines, without ever holding much more than maxLine.
type lineReader struct {
	in   *bufio.Reader
	long []byte
}

func newLineReader(r io.Reader) *lineReader {
	return &lineReader{in: bufio.NewReaderSize(r, 64<<10)}
}

// next returns a trimmed line that is valid until the next call, and its length before trimming.
func (r *lineReader) next() (line []byte, size int, err error) {
	line, err = r.in.ReadSlice('\n')
	if errors.Is(err, bufio.ErrBufferFull) {
		r.long = append(r.long[:0], line...)
		for errors.Is(err, bufio.ErrBufferFull) && len(r.long) <= maxLine {
			line, err = r.in.ReadSlice('\n')
			r.long = append(r.long, line...)
		}
		if line = r.long; len(line) > maxLine {
			return nil, 0, errLongLine
		}
	}
	if errors.Is(err, io.EOF) && len(line) > 0 {
		err = nil // the last line may lack its newline
	}
	return bytes.TrimSpace(bytes.TrimPrefix(line, byteOrderMark)), len(line), err
}

// ready says whether next would return without waiting.
func (r *lineReader) ready() bool {
	waiting, _ := r.in.Peek(r.in.Buffered())
	return bytes.IndexByte(waiting, '\n') >= 0
}
