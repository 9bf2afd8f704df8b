package iut

// Postscript is the end of an adapter's stderr, to follow a message about a
// fault that only the caller can see. It is empty if there is nothing to show.
func Postscript(adapter Adapter) string {
	if s, ok := adapter.(*stream); ok {
		return s.transport.postscript()
	}
	return ""
}
