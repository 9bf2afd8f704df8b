package rig

import (
	"context"
	"sync"
)

type cacheKey struct{}

// WithCache lets campaigns that differ only in their stacks share their dry runs, which cost more than the campaigns themselves.
func WithCache(ctx context.Context) context.Context {
	return context.WithValue(ctx, cacheKey{}, &sync.Map{})
}

// HasCache reports whether dry runs are shared.
func HasCache(ctx context.Context) bool { return ctx.Value(cacheKey{}) != nil }

// Cached calls a function once for each key, or every time if the context has no cache.
func Cached[T any](ctx context.Context, key string, compute func() (T, error)) (T, error) {
	cache, ok := ctx.Value(cacheKey{}).(*sync.Map)
	if !ok {
		return compute()
	}
	once, _ := cache.LoadOrStore(key, sync.OnceValues(compute))
	return once.(func() (T, error))()
}
