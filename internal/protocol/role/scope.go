package role

import (
	"slices"
	"time"
)

// scope is the life of a piece of work, as a context is for goroutines. When it ends, so do the
// timers, jobs, exchanges and waits within it, and nothing that they were to call is called.
type scope struct {
	ended bool
	// stopper and onEnd may be nil. onEnd only gives back what the work held, and starts none.
	stopper Stopper
	onEnd   func()

	parent, first, last, previous, next *scope
}

// adopt puts a new scope within this one. If this one has ended, it ends the other and reports false.
func (s *scope) adopt(child *scope) bool {
	if s.ended {
		child.end()
		return false
	}
	child.parent = s
	child.previous = s.last
	if s.last == nil {
		s.first = child
	} else {
		s.last.next = child
	}
	s.last = child
	return true
}

func (s *scope) child(onEnd func()) *scope {
	child := &scope{onEnd: onEnd}
	s.adopt(child)
	return child
}

func (s *scope) end() {
	if s.ended {
		return
	}
	s.ended = true
	s.leaveParent()
	for s.first != nil {
		s.first.end()
	}
	if s.stopper != nil {
		s.stopper.Stop()
	}
	if s.onEnd != nil {
		s.onEnd()
	}
	s.stopper, s.onEnd = nil, nil
}

func (s *scope) leaveParent() {
	if s.parent == nil {
		return
	}
	if s.previous == nil {
		s.parent.first = s.next
	} else {
		s.previous.next = s.next
	}
	if s.next == nil {
		s.parent.last = s.previous
	} else {
		s.next.previous = s.previous
	}
	s.parent, s.previous, s.next = nil, nil, nil
}

// live reports false for nil too.
func (s *scope) live() bool { return s != nil && !s.ended }

// stop ends a scope, if there is one.
func (s *scope) stop() {
	if s != nil {
		s.end()
	}
}

// call is a function that is due only while its scope lasts.
type call struct {
	in *scope
	f  func()
}

// soon calls f before the present step ends, but after what is running now.
func (n *Node) soon(in *scope, f func()) { n.due = append(n.due, call{in, f}) }

// latch is a condition that work can wait for.
type latch struct {
	set     bool
	waiting []call
}

func (n *Node) await(in *scope, l *latch, then func()) {
	if l.set {
		n.soon(in, then)
		return
	}
	if len(l.waiting) == cap(l.waiting) {
		l.waiting = slices.DeleteFunc(l.waiting, func(c call) bool { return c.in.ended })
	}
	l.waiting = append(l.waiting, call{in, then})
}

// wake ends the present waits, and set all later ones too.
func (n *Node) wake(l *latch) {
	n.due = append(n.due, l.waiting...)
	l.waiting = nil
}

func (n *Node) set(l *latch) {
	l.set = true
	n.wake(l)
}

// until is await for some time at most.
func (n *Node) until(in *scope, name string, d time.Duration, l *latch, then func()) {
	if l.set {
		n.soon(in, then)
		return
	}
	waiting := in.child(nil)
	resume := func() {
		waiting.end()
		then()
	}
	n.after(waiting, name, d, resume)
	n.await(waiting, l, resume)
}

// quota shares out an amount, in the order of the claims.
type quota struct {
	left    int
	waiting []*claim
}

type claim struct {
	scope
	amount  int
	granted bool
	then    func(held *scope)
}

// claim calls then once the amount is free. It stays taken until held ends.
func (n *Node) claim(in *scope, q *quota, amount int, then func(held *scope)) {
	c := &claim{amount: amount, then: then}
	if !in.adopt(&c.scope) {
		return
	}
	c.onEnd = func() {
		if c.granted {
			q.left += amount
		}
		n.grant(q)
	}
	q.waiting = append(q.waiting, c)
	n.grant(q)
}

func (n *Node) grant(q *quota) {
	for len(q.waiting) > 0 {
		c := q.waiting[0]
		if !c.ended {
			if c.amount > q.left {
				return
			}
			q.left -= c.amount
			c.granted = true
			n.soon(&c.scope, func() { c.then(&c.scope) })
		}
		q.waiting[0] = nil
		q.waiting = q.waiting[1:]
	}
}

// countdown returns what calls then at its nth call. With none to wait for, it calls then at once.
func countdown(count int, then func()) (tick func()) {
	if count == 0 {
		then()
	}
	return func() {
		count--
		if count == 0 {
			then()
		}
	}
}
