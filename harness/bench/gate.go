package bench

import (
	"context"
	"sync"

	"github.com/atnconform/atnconform/harness/iut"
)

// gate admits any number of scenarios that want the same configuration, since a change of it ends every connection.
type gate struct {
	mu      sync.Mutex
	config  iut.Config
	inside  int
	emptied chan struct{}
}

func (g *gate) enter(ctx context.Context, config iut.Config) error {
	for {
		g.mu.Lock()
		if g.inside == 0 {
			g.config, g.emptied = config, make(chan struct{})
		}
		admitted, emptied := g.config == config, g.emptied
		if admitted {
			g.inside++
		}
		g.mu.Unlock()
		if admitted {
			return nil
		}
		select {
		case <-emptied:
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}

func (g *gate) leave() {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.inside--; g.inside == 0 {
		close(g.emptied)
	}
}
