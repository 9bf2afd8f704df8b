package iut

import (
	"bytes"
	"context"
	"fmt"
	"runtime/debug"
	"slices"
	"sync"
)

// InProcess returns an Opener for a stack in this process, on a virtual clock. Each
// adapter gets a new stack, which never sees hello. A panic in it becomes an error.
func InProcess(name string, newStack func() Stack) Opener {
	return func(context.Context) (Adapter, error) {
		a := &inProcess{name: name, events: make(chan Event)}
		if a.guard(func() { a.stack = newStack() }); a.err != nil {
			return nil, a.err
		}
		return a, nil
	}
}

type inProcess struct {
	name   string
	events chan Event

	mu    sync.Mutex
	stack Stack
	wakes wakeGuard
	err   error
}

func (a *inProcess) Identity() Identity   { return Identity{Name: a.name, Clock: Virtual} }
func (a *inProcess) Events() <-chan Event { return a.events }

func (a *inProcess) Do(ctx context.Context, r Request) (Answer, error) {
	if err := ctx.Err(); err != nil {
		return Answer{}, err
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.err != nil {
		return Answer{}, a.err
	}
	// Octets are copied both ways, so that a stack that works in place cannot alter the evidence.
	r.Data = bytes.Clone(r.Data)
	var answer Answer
	if a.guard(func() { answer = a.stack.Handle(r) }); a.err != nil {
		return Answer{}, a.err
	}
	if err := a.accept(r, &answer); err != nil {
		a.end(fmt.Errorf("the stack %w", err))
		return Answer{}, a.err
	}
	return answer, nil
}

func (a *inProcess) accept(r Request, answer *Answer) error {
	var sent burst
	answer.Events = slices.Clone(answer.Events)
	for i, event := range answer.Events {
		if err := sent.add(len(event.Data), "in one answer"); err != nil {
			return err
		}
		answer.Events[i].Data = bytes.Clone(event.Data)
	}
	return a.wakes.check(r, answer)
}

func (a *inProcess) guard(call func()) {
	defer func() {
		if cause := recover(); cause != nil {
			a.end(fmt.Errorf("the stack panicked: %s\n%s", excerpt(fmt.Sprint(cause)), debug.Stack()))
		}
	}()
	call()
}

func (a *inProcess) end(err error) {
	if a.err == nil {
		a.err = err
		close(a.events)
	}
}

func (a *inProcess) Err() error {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.err
}

func (a *inProcess) Close() error {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.end(errClosed)
	return nil
}
