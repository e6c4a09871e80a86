package role

import "time"

// Compute is node.Compute.
type Compute struct{ Decode, Verify, Rebuild, VerifyCell time.Duration }

// processor does one piece of charged work at a time. Copies of symbols that it holds, and blocks from its store, cost nothing.
type processor struct {
	free time.Time
	// verifying counts the batches that have come, and do not count yet.
	verifying int
}

// charge calls then once the processor has done so much more work.
func (n *Node) charge(in *scope, work time.Duration, then func()) {
	if work <= 0 {
		then()
		return
	}
	wait := max(0, n.processor.free.Sub(n.now)) + work
	n.processor.free = n.now.Add(wait)
	n.after(in, "compute", wait, then)
}

// chargeSymbols is charge for verifying. Its symbols hold off lulls until checking ends.
func (n *Node) chargeSymbols(in *scope, symbols int, check func(checking *scope)) {
	n.chargeChecking(in, time.Duration(symbols)*n.Compute.Verify, check)
}

func (n *Node) chargeChecking(in *scope, work time.Duration, check func(checking *scope)) {
	n.processor.verifying++
	checking := in.child(func() { n.processor.verifying-- })
	n.charge(checking, work, func() { check(checking) })
}

// verify charges for so many symbols, and then checks them in a job. A failure is the sender's fault.
func (n *Node) verify(in *scope, symbols int, check func() error, then func(error)) {
	n.verifyFor(in, time.Duration(symbols)*n.Compute.Verify, check, then)
}

func (n *Node) verifyFor(in *scope, work time.Duration, check func() error, then func(error)) {
	n.chargeChecking(in, work, func(checking *scope) {
		var err error
		n.run(checking, "verify symbols", func() { err = check() }, func() {
			checking.end()
			if err != nil {
				err = invalid(err)
			}
			then(err)
		})
	})
}
