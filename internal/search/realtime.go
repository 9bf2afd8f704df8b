package search

// realTimeShare is the part of a suspect's usual budget that it gets in real time, where a history takes a quarter of an hour.
const realTimeShare = 6

func (s *search) real() bool { return s.limits.Timing.Real }

// cost is what a history takes of the budget. A real-time stack is not stepped, so its packets and waits stand for the requests.
func (s *search) cost(r run) int {
	if s.real() {
		return len(r.Recording.Entries)
	}
	return r.Requests
}

func (s *search) budgetPerSuspect() int {
	if s.real() {
		return requestsPerSuspect / realTimeShare
	}
	return requestsPerSuspect
}

// suitRealTime leaves out what a real clock does not allow, or what would take hours.
func (s *search) suitRealTime() {
	// Whether the stack ages its samples takes hours to see, and to assume so cannot cause a false failure.
	s.stack.ages, s.stack.uptimeLimit = true, 0
	s.stack.refusals, s.stack.widerRefusals = mostRefusals, mostRefusals
	s.tally.leaveOut(nameUptime, "a real clock cannot be set")
	for _, name := range []string{nameBounds, nameIdle, nameWrap} {
		s.tally.leaveOut(name, "it would take too long in real time")
	}
}
