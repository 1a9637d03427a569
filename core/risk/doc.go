// Package risk learns bidders' risk aversion from how bids change with their number,
// after Wei (2014, chapters 2 and 3).
//
// Utility is x^θ, where θ is 1 less the coefficient of relative risk aversion, crra.
// The more averse bidders are, the less they shade, and so the less their bids
// respond to competition. [Fit] assumes that values do not depend on the number of
// bidders. [Test] and [Set] assume only that they move with it in one direction.
package risk
