package iut

// Postscript is the end of an adapter's stderr, to follow a message about a fault that only the
// caller can see. It closes the adapter, since only then has all of that been read. It may be empty.
func Postscript(adapter Adapter) string {
	if s, ok := adapter.(*stream); ok {
		s.Close()
		return s.transport.stderrNote()
	}
	return ""
}

// StderrTail gives the last lines that the adapter's process has written there, if it has a process.
func (s *stream) StderrTail() []string {
	if p, ok := s.transport.(*process); ok {
		return p.tail.lines()
	}
	return nil
}
