package main

import "sync"

// pager keeps read-ahead off for a mapped A while any solve samples its rows. With
// it on, a few thousand random rows load the whole file.
type pager struct {
	setReadAhead func(on bool)

	mu       sync.Mutex
	samplers int
}

// sampling serves as solvers.Options.Sampling.
func (p *pager) sampling(on bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if on {
		p.samplers++
	} else {
		p.samplers--
	}
	p.setReadAhead(p.samplers == 0)
}
