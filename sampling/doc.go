// Package sampling chooses the positions that a light node asks for, and gives
// the odds that follow from the choice.
//
// A [Plan] says how many positions to draw. It answers three questions:
//
//	will one node notice withholding?    [Plan.Detection], [SamplesFor]
//	do many nodes hold the block?        [RecoveryOdds], [NodesToRecover]
//	how much must each oracle node get?  [DispersalSymbols]
//
// [Wilson] and [BinomialTest] compare a measured rate with those odds.
//
// [Tolerant] and [SamplesTolerating] are for a node that lets some samples be missing.
//
// A [Strategy] is another way to choose, such as a node's own [Custody] groups. The odds hold only for [Uniform].
//
// The odds are computed, not simulated or approximated. A function with no error
// result returns NaN for arguments that have no answer.
package sampling
